"""`brotscope palettes`"""

import sys
import textwrap

import click

_SWATCH_CELLS = 48


@click.command()
def command() -> None:
    """List the palettes, with swatches."""
    from ..scene.palette import hex_color
    from ..scene.palettes import BUILT_IN, cmap_names

    for name, palette in BUILT_IN.items():
        table = palette.loop() if palette.cyclic else palette.ramp()
        cells = (table[:: len(table) // _SWATCH_CELLS] * 255).round().astype(int).tolist()
        swatch = "".join(click.style(" ", bg=tuple(color)) for color in cells)
        click.echo(f"{name:9} {swatch if sys.stdout.isatty() else ','.join(map(hex_color, palette.colors))}")
    click.echo("\nFrom cmap:\n" + textwrap.fill(", ".join(cmap_names()), 100))
