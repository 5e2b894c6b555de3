"""BMP, which stores its rows bottom up and has no room for a scene."""

import struct
from collections.abc import Iterable
from typing import BinaryIO

import numpy as np

from ..formats import Header


def write(file: BinaryIO, header: Header, rows: Iterable[np.ndarray]) -> None:
    height, width, channels = header.shape
    stride = -(-width * channels // 4) * 4
    greys = b"".join(bytes([level] * 3 + [0]) for level in range(256)) if channels == 1 else b""
    start, per_metre = 54 + len(greys), round((header.dpi or 96) / 0.0254)
    file.write(struct.pack("<2sIII", b"BM", start + stride * height, 0, start))
    file.write(struct.pack("<IiiHHII", 40, width, height, 1, 8 * channels, 0, stride * height))
    file.write(struct.pack("<iiII", per_metre, per_metre, len(greys) // 4, 0) + greys)
    for some in rows:
        height -= len(some)
        lines = np.zeros((len(some), stride), np.uint8)
        lines[:, : width * channels] = some[::-1, :, ::-1].reshape(len(some), -1)
        file.seek(start + height * stride)
        file.write(lines.data)
