"""Arrays to and from the bytes of a .qt file, and to and from image files."""

from __future__ import annotations

import os
import re
import warnings
from collections.abc import Sequence
from typing import Any, Literal, NamedTuple, Protocol, TypeAlias, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arguments import BytesLike, byte_limit, flat_bytes, sides, whole

Criterion: TypeAlias = Literal["range", "stddev", "majority"]
Resample: TypeAlias = Literal["mean", "majority"]
Path: TypeAlias = str | bytes | os.PathLike[str] | os.PathLike[bytes]
# Height, width, the third axis if there is one, and the dtype's kind and itemsize.
Layout: TypeAlias = tuple[int, int, int | None, str, int]

# The starts of the files that may have no zero byte: .qt, Netpbm and JSON.
_START_OF_IMAGE = re.compile(rb"\x89QT|P[1-7][\s#].*\d|(\xef\xbb\xbf)?\s*\{\s*\"", re.DOTALL)


@runtime_checkable
class Readable(Protocol):
    """A file that is open for reading bytes."""

    def read(self, size: int, /) -> bytes: ...


class Coding(NamedTuple):
    threshold: float
    fast: bool
    best: bool
    progressive: bool
    criterion: Criterion


class Reading(NamedTuple):
    window: list[int] | None
    level: int
    resample: Resample | None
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
    data: BytesLike,
    *,
    window: Sequence[int] | None = None,
    level: int = 0,
    resample: Resample | None = None,
    max_bytes: int = _native.MAX_BYTES,
) -> NDArray[Any]:
    """The array in the bytes of a .qt file, with the shape and the dtype that were encoded, little-endian.

    `window` is (x, y, width, height), and `level` gives 1 / 2**level of the size. Only the tiles under them are read.
    A pixel of a level is its block's "mean" or "majority", as `resample` says; by default it is the majority for
    masks and label maps.

    Raises ValueError if the bytes are damaged, or the array would take more than `max_bytes`.
    """
    return _to_array(*_native.decode(flat_bytes(data), _reading(window, level, resample, max_bytes)), max_bytes)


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
    path: Path | BytesLike | Readable,
    *,
    window: Sequence[int] | None = None,
    level: int = 0,
    resample: Resample | None = None,
    frame: int | None = None,
    max_bytes: int = _native.MAX_BYTES,
) -> NDArray[Any]:
    """The samples of an image file of any format that qtc knows. A palette image gives its indices.

    `path` may also be the file's bytes, or a binary file object, which is read from where it stands to its end.
    `frame` chooses among several frames or pages, from 0; the rest is as for `decode`. Raises OSError if reading fails.
    """
    frame = None if frame is None else whole("frame", frame)
    reading = _reading(window, level, resample, max_bytes)
    if isinstance(path, str | os.PathLike) or (isinstance(path, bytes) and _is_name(path)):
        image, notes = _native.read(os.fsdecode(path), frame, reading)
        _warn(path, notes)
    else:
        data = _read_to_end(path, reading.max_bytes) if isinstance(path, Readable) else path
        image, notes = _native.read_bytes(flat_bytes(data), frame, reading)
        _warn(None, notes)
    return _to_array(*image, max_bytes)


def _is_name(data: bytes) -> bool:
    """Whether bytes are a path. No path has a zero byte, and most files do."""
    return b"\0" not in data and (os.path.lexists(data) or not _START_OF_IMAGE.match(data))


def _read_to_end(file: Readable, max_bytes: int) -> bytearray:
    data = bytearray()
    while part := file.read(1 << 20):
        if isinstance(part, str):
            raise TypeError("the file is open for text; open it with mode 'rb'")
        data += part
        if len(data) > max_bytes:
            raise ValueError(f"the file is longer than the limit of {max_bytes} bytes; raise the limit with max_bytes")
    return data


def _warn(path: Path | None, notes: list[str]) -> None:
    for note in notes:
        warnings.warn(note if path is None else f"{os.fsdecode(path)}: {note}", stacklevel=3)


def _reading(window: Sequence[int] | None, level: int, resample: Resample | None, max_bytes: int) -> Reading:
    if window is not None and len(window) != 4:
        raise ValueError(f"the window cannot be {window!r}; give (x, y, width, height)")
    numbers = None if window is None else [whole("a number of the window", number) for number in window]
    return Reading(numbers, whole("level", level), resample, byte_limit(max_bytes))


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
                "raise the limit with max_bytes"
            )
        rows = np.unpackbits(rows.reshape(height, -1), axis=1, count=width)
    return rows.view(f"<{kind}{itemsize}").reshape((height, width) if bands is None else (height, width, bands))
