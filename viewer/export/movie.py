"""Where a video's frames go: into an MP4, or into numbered pictures."""

import os
import re
import subprocess
import tempfile
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from PIL import Image

from ..errors import InputError, WorkError, shown
from ..scene.scene import Scene
from .atomic import check_destination, whole_file
from .exporter import save_pixels
from .formats import RAW, Target, target_of

Frames = Iterable[tuple[Scene, Image.Image]]

_NUMBER = re.compile(r"%(0\d)?d")
_LONGEST_SIDE = 8192
_ENCODING = """-c:v libx264 -preset veryfast -crf 17 -vf scale=out_color_matrix=bt709 -pix_fmt yuv420p -colorspace bt709
    -color_primaries bt709 -color_trc iec61966-2-1 -movflags +faststart -f mp4"""


def movie_writer(output: str, size: tuple[int, int], frames: int, fps: float) -> tuple[Path, Callable[[Frames], None]]:
    """Checks all that can be checked before the work. Gives the path that was meant, and what writes to it."""
    path = Path(output).expanduser()
    if path.is_dir():
        path /= "frame.png"
    if path.suffix.lower() == ".mp4":
        if size[0] % 2 or size[1] % 2 or max(size) > _LONGEST_SIDE:
            raise InputError(f"an MP4's sides must be even and at most {_LONGEST_SIDE}, unlike {size[0]}x{size[1]}.")
        encoder = _find_ffmpeg()
        check_destination(path, frames * size[0] * size[1] // 100)
        return path, partial(_write_mp4, encoder, path, size, fps)
    if path.suffix.lower() not in (".png", ".jpg", ".jpeg", ".bmp", ".webp", ".tif", ".tiff"):
        raise InputError(f"cannot make a video as {shown(path.name)}; end it in .mp4, or in .png for numbered frames.")
    target = target_of(path)
    assert target.format and target.format is not RAW
    target.check_room(size, 3 * frames if target.format.name != "bmp" else 3)
    return path, partial(_write_numbered, target)


def _find_ffmpeg() -> str:
    try:
        import imageio_ffmpeg

        return str(imageio_ffmpeg.get_ffmpeg_exe())
    except (ImportError, RuntimeError):
        raise InputError(
            "an MP4 needs Brotscope's `video` extra: `pip install imageio-ffmpeg`. Numbered .png frames do not."
        ) from None


def _write_numbered(target: Target, frames: Frames) -> None:
    match = _NUMBER.search(target.path.name)
    name, pattern = (target.path.name, match[0]) if match else (f"{target.path.stem}%05d{target.path.suffix}", "%05d")
    for number, (scene, image) in enumerate(frames):
        path = target.path.with_name(name.replace(pattern, pattern % number))
        save_pixels(replace(target, path=path), scene, [np.atleast_3d(np.asarray(image))])


def _write_mp4(encoder: str, path: Path, size: tuple[int, int], fps: float, frames: Frames) -> None:
    source = ["-f", "rawvideo", "-pix_fmt", "rgb24", "-s", "{}x{}".format(*size), "-r", str(fps), "-i", "-"]
    with whole_file(path) as partial_path, tempfile.TemporaryFile() as log:
        command = [encoder, "-v", "error", "-y", *source, *_ENCODING.split(), f"file:{os.fspath(partial_path)}"]
        process = subprocess.Popen(command, stdin=subprocess.PIPE, stderr=log, bufsize=0)
        assert process.stdin
        try:
            with suppress(BrokenPipeError), open(process.stdin.fileno(), "wb", closefd=False) as pipe:
                for _, image in frames:
                    pipe.write(image.convert("RGB").tobytes())
            process.stdin.close()
            if process.wait():
                log.seek(0)
                raise WorkError(
                    f"ffmpeg could not write '{path}': {log.read().decode(errors='replace').strip()[-300:]}"
                )
        finally:
            process.kill()
            process.stdin.close()
            process.wait()
