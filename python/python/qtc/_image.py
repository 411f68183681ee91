"""Arrays to and from the bytes of a .qt file, and to and from image files."""

from __future__ import annotations

import os
import warnings
from collections.abc import Sequence
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arguments import BytesLike, byte_limit, flat_bytes, sides, whole

Criterion: TypeAlias = Literal["range", "stddev", "majority"]
Path: TypeAlias = str | bytes | os.PathLike[str] | os.PathLike[bytes]
# Height, width, the third axis if there is one, and the dtype's kind and itemsize.
Layout: TypeAlias = tuple[int, int, int | None, str, int]


class Coding(NamedTuple):
    threshold: float
    fast: bool
    best: bool
    progressive: bool
    criterion: Criterion


class Reading(NamedTuple):
    window: list[int] | None
    level: int
    max_bytes: int


def encode(
    array: ArrayLike,
    threshold: float = 0,
    fast: bool = False,
    *,
    best: bool = False,
    progressive: bool = False,
    criterion: Criterion = "range",
) -> bytes:
    """The .qt file of an array of shape (height, width) or (height, width, bands).

    The dtype is bool, any integer, float32 or float64. With a `threshold`, no decoded sample is off by more than
    that; for masks and labels use `criterion="majority"`, under which it is the percentage of a block that may change.
    `fast` and `best` trade size for time, and `progressive` also stores coarse levels.

    Raises ValueError for any other shape or dtype, and for an empty array.
    """
    return _native.encode(*_to_rows(array), Coding(threshold, bool(fast), bool(best), bool(progressive), criterion))


def decode(
    data: BytesLike, *, window: Sequence[int] | None = None, level: int = 0, max_bytes: int = _native.MAX_BYTES
) -> NDArray[Any]:
    """The array in the bytes of a .qt file, with the shape and the dtype that were encoded, little-endian.

    `window` is (x, y, width, height), and `level` gives 1 / 2**level of the size. Only the tiles under them are read.

    Raises ValueError if the bytes are damaged, or the array would take more than `max_bytes`.
    """
    return _to_array(*_native.decode(flat_bytes(data), _reading(window, level, max_bytes)), max_bytes)


def write(
    path: Path,
    array: ArrayLike,
    threshold: float = 0,
    fast: bool = False,
    *,
    best: bool = False,
    progressive: bool = False,
    criterion: Criterion = "range",
) -> None:
    """Writes an array, whole or not at all, in the format that the extension names.

    The options are those of `encode`, and are for .qt files only. Raises OSError if writing fails, and ValueError if
    the format cannot hold the array.
    """
    coding = Coding(threshold, bool(fast), bool(best), bool(progressive), criterion)
    _warn(path, _native.write(os.fsdecode(path), *_to_rows(array), coding))


def read(
    path: Path,
    *,
    window: Sequence[int] | None = None,
    level: int = 0,
    frame: int | None = None,
    max_bytes: int = _native.MAX_BYTES,
) -> NDArray[Any]:
    """The samples of an image file of any format that qtc knows. A palette image gives its indices.

    `frame` chooses among several frames or pages, from 0; the rest is as for `decode`. Raises OSError if reading fails.
    """
    frame = None if frame is None else whole("frame", frame)
    image, notes = _native.read(os.fsdecode(path), frame, _reading(window, level, max_bytes))
    _warn(path, notes)
    return _to_array(*image, max_bytes)


def _warn(path: Path, notes: list[str]) -> None:
    for note in notes:
        warnings.warn(f"{os.fsdecode(path)}: {note}", stacklevel=3)


def _reading(window: Sequence[int] | None, level: int, max_bytes: int) -> Reading:
    if window is not None and len(window) != 4:
        raise ValueError(f"the window cannot be {window!r}; give (x, y, width, height)")
    numbers = None if window is None else [whole("a number of the window", number) for number in window]
    return Reading(numbers, whole("level", level), byte_limit(max_bytes))


def _to_rows(pixels: ArrayLike) -> tuple[NDArray[np.uint8], Layout]:
    """The bytes of an array as the library lays rows out: little-endian, and eight lone booleans to a byte."""
    array = np.asarray(pixels)
    kind, itemsize = array.dtype.kind, array.dtype.itemsize
    if array.ndim not in (2, 3):
        raise ValueError(f"an image cannot have shape {array.shape}; give (height, width) or (height, width, bands)")
    if kind not in "biu" and (kind, itemsize) not in (("f", 4), ("f", 8)):
        raise ValueError(f"qtc cannot hold {array.dtype}; convert it to bool, an integer type, float32 or float64")
    height, width = sides(array)
    bands = array.shape[2] if array.ndim == 3 else None
    if kind == "b" and bands in (None, 1):
        array = np.packbits(array.reshape(height, width), axis=1)
    elif kind == "b" and array.view(np.uint8).max() > 1:
        # A view can make booleans of any bytes.
        array = array.view(np.uint8) != 0
    rows = np.ascontiguousarray(array, array.dtype.newbyteorder("<"))
    return rows.reshape(-1).view(np.uint8), (height, width, bands, kind, itemsize)


def _to_array(rows: NDArray[np.uint8], layout: Layout, is_packed: bool, max_bytes: int) -> NDArray[Any]:
    height, width, bands, kind, itemsize = layout
    if is_packed:
        if height * width > max_bytes:
            raise ValueError(
                f"the image would take {height * width} bytes of memory, over the limit of {max_bytes}; "
                "raise it with max_bytes"
            )
        rows = np.unpackbits(rows.reshape(height, -1), axis=1, count=width)
    return rows.view(f"<{kind}{itemsize}").reshape((height, width) if bands is None else (height, width, bands))
