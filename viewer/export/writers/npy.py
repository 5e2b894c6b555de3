"""Raw numbers, for NumPy."""

from collections.abc import Iterable
from typing import BinaryIO

import numpy as np

from ..formats import Header


def write(file: BinaryIO, header: Header, rows: Iterable[np.ndarray]) -> None:
    np.lib.format.write_array_header_1_0(
        file, {"descr": header.dtype.str, "fortran_order": False, "shape": header.shape}
    )
    for some in rows:
        file.write(np.ascontiguousarray(some).data)
