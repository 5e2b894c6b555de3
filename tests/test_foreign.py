"""Other programs' files. The examples here are our own."""

import cmath
import math
from decimal import Decimal
from pathlib import Path

import pytest
from PIL import Image, PngImagePlugin

from brotscope import InputError, load
from brotscope.scene.files import parse_scene
from brotscope.scene.palettes import find_palette

FILES = {
    "a.KFR": "Re: -0.7500000000000000000010\nIm: 0.1\nZoom: 2.00e001\nIterations: 900\n"
    "RotateAngle: 30\nreal: 1\nimag: 1\n",
    "a.f3.toml": (
        '[location]\nreal = "-0.7500000000000000000010"\nimag = "0.1"\nzoom = "20"\n[bailout]\niterations = 900\n'
        '[transform]\nrotate = 30\n[[formula]]\npower = 2\nopcodes = "sqr add"\n'
    ),
    "rust.toml": 'real = "-0.7500000000000000000010 "\nimag = "1e-01"\nzoom = "2E1"\niterations = 900\nrotate = 30',
    "a.xpf": "; Café\n(initstate)\n(formula 'mandel)\n(angle 30)\n(maxiter 900)\n"
    "(view -0.7500000000000000000010 0.1 0.2 0.2)\n",
    "a.par": "Café { ; mine\n reset type=mandel maxiter=900\n"
    " center-mag=-0.75000000000\\\n  00000000010/0.1/10/1/30\n}\n",
}
PALETTES = {
    "a.map": "0 0 0 Café\n255 128 0\n 10 20 30 the last\n",
    "a.ggr": "GIMP Gradient\nName: Café\n1\n0 0.5 1 0 0 0 1 1 0.5 0 1 0 0\n",
    "a.ugr": "one {\ngradient:\n index=0 color=255 index=100\n color=65536\nopacity:\n index=7 opacity=9\n}\n"
    "two {\n index=0 color=65280\n}\n",
}
SAMPLES = Path(__file__).parents[2] / "shared" / "samples"


@pytest.mark.parametrize(
    ("name", "angle", "up"),
    [("a.KFR", 30, -1j), ("a.f3.toml", 30, 1j), ("rust.toml", 30, -1j), ("a.xpf", -30, -1j), ("a.par", -30, 1j)],
)
def test_each_program_s_conventions(name, angle, up):
    scene = parse_scene(FILES[name])
    assert (str(scene.view.re), scene.view.zoom, scene.iterations) == ("-0.7500000000000000000010", 20, 900)
    expected = -0.75 + 0.1j + cmath.rect(0.2, math.radians(angle)) * (0.3 + 0.4 * up)
    assert complex(*scene.view.point_at(0.3 + 0.4j)) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "iterations"),
    [
        ("Re: 0\nIm: 0\nZoom: 1", 200),
        ('location.real = "1"', 1024),
        ('real="0"\nimag="0"\nzoom="1"', 1000),
        ("(view 0 0 1 1)", 170),
        ("a { type=mandel }", 150),
    ],
)
@pytest.mark.filterwarnings("ignore::brotscope.BrotscopeWarning")
def test_each_program_s_default_limit(text, iterations):
    assert parse_scene(text).iterations == iterations


def test_turned_corners():
    view = parse_scene("a { corners=0/3/4/0/3/0 }").view  # top left (0, 0), bottom right (3, 4), bottom left (3, 0)
    assert complex(*view.point_at(complex(-2 / 3, 0.5))) == pytest.approx(0)
    assert complex(*view.point_at(complex(2 / 3, -0.5))) == pytest.approx(3 + 4j)


def test_julia_sets():
    assert parse_scene("(view 0 0 1 1)(julia #t)(juliaseed -0.8 0.2)").julia == (Decimal("-0.8"), Decimal("0.2"))
    assert parse_scene("a { type=julia params=-0.8/0.2 }").julia == (Decimal("-0.8"), Decimal("0.2"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Re: 0\nPower: 3", "Power '3' is another fractal"),
        ("FractalType: 1", "Burning Ship"),
        ("Re: 0\nSeedR: 0.1", "SeedR"),
        ("UseHybridFormula: 1\nHybridFormula: 0/1|1,0,0,0,2,1,0;0,0,0,0,0,0,0;0", "HybridFormula"),
        ("Im: 0\nRe: 0,5", "line 2: Re '0,5' has a decimal comma"),
        ("[[formula]]\nabs_x = true", "abs_x"),
        ("(formula 'newton)(view 0 0 1 1)", "newton"),
        ("(view 0 0 1 1)(plane 1)", "plane"),
        ("(initstate)\n(view 0 0 1", "line 2.*cut off"),
        ("(initstate)" + "(" * 99, "nests deeper"),
        ("a { type=lambda }", "lambda"),
        ("a { type=mandel params=0.1/0 }", "params"),
        ("a { type=mandel", "cut off"),
        ("a { type=mandel }\nb { type=mandel }", "name one with --entry NAME: a, b"),
        ("Dear diary", "this is not a Brotscope scene"),
    ],
)
def test_what_cannot_be_drawn_is_refused_by_name(text, message):
    with pytest.raises(InputError, match=message):
        parse_scene(text)


@pytest.mark.parametrize("text", [FILES["a.KFR"] + "StretchAmount: 0.3", "a { center-mag=0/0/1/2 }", "Re: 1\nIm: 1"])
def test_what_is_ignored_or_missing_is_mentioned(text):
    with pytest.warns(UserWarning, match="ignored|no Zoom"):
        parse_scene(text)


def test_an_entry_is_chosen_by_name():
    assert parse_scene("a { type=mandel }\nB c { maxiter=7 }", "b C").iterations == 7


def test_locations_inside_pictures():
    for key, name, zipped in (
        ("Comment", "a.KFR", False),
        ("Comment", "a.f3.toml", True),
        ("Metadata", "a.xpf", False),
    ):
        texts = PngImagePlugin.PngInfo()
        texts.add_itxt(key, FILES[name], zip=zipped) if name == "a.xpf" else texts.add_text(
            key, FILES[name], zip=zipped
        )
        Image.new("L", (4, 4)).save("a.png", pnginfo=texts)
        assert load("a.png") == parse_scene(FILES[name])
    Image.new("L", (4, 4)).save("a.jpg", comment=FILES["a.KFR"])
    assert load("a.jpg") == parse_scene(FILES["a.KFR"])
    Image.new("L", (4, 4)).save("a.jpg")
    with pytest.raises(InputError, match="carries no scene"):
        load("a.jpg")


def test_palette_files():
    for name, text in PALETTES.items():
        Path(name).write_text(text, encoding="utf-8")
    assert find_palette("a.map").colors == ((0, 0, 0), (255, 128, 0), (10, 20, 30))
    assert find_palette("a.ggr").colors[::255] == ((0, 0, 0), (255, 128, 0))
    assert (find_palette("a.ugr").colors, find_palette("a.ugr").positions) == (((255, 0, 0), (0, 0, 1)), (0, 0.25))
    assert find_palette("a.ugr:two").colors == ((0, 255, 0),)
    Path("long.map").write_text("1 2 3\n" * 256 + "the rest is not read")
    assert len(find_palette("long.map").colors) == 256


@pytest.mark.skipif(not SAMPLES.is_dir(), reason="real users' files are not part of the project")
@pytest.mark.filterwarnings("ignore::brotscope.BrotscopeWarning")
def test_real_users_files():
    for line in (SAMPLES / "SOURCES.tsv").read_text().splitlines()[1:]:
        name, *_, formula, notes = line.split("\t")
        path = SAMPLES / "locations" / name
        if formula == "palette":
            assert len(find_palette(SAMPLES / "palettes" / name).colors) > 5
        elif formula.startswith("not drawn") or "> 2^32" in notes:
            with pytest.raises(InputError, match=r"another fractal|the limits are"):
                load(path)
        elif formula != "mixed entries":
            assert bool(load(path).julia) == (formula == "Julia")
