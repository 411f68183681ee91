"""Arrays to and from the bytes of a .qt file, and to and from image files."""

from __future__ import annotations

import os
import re
import warnings
from collections.abc import Mapping, Sequence
from typing import Any, Literal, NamedTuple, Protocol, TypeAlias, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._appearance import Appearance, with_palette
from ._arguments import BytesLike, byte_limit, flat_bytes, whole
from ._arrays import image_rows, stack_parts, to_array

Compression: TypeAlias = Literal["group4", "deflate", "none"]
Criterion: TypeAlias = Literal["range", "stddev", "majority"]
Resample: TypeAlias = Literal["mean", "majority"]
Path: TypeAlias = str | bytes | os.PathLike[str] | os.PathLike[bytes]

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
    appearances: Sequence[Appearance] = ()


class Reading(NamedTuple):
    window: list[int] | None
    level: int
    resample: Resample | None
    max_bytes: int


def encode(
    array: ArrayLike | Mapping[str, ArrayLike],
    threshold: float = 0,
    fast: bool = False,
    *,
    best: bool = False,
    progressive: bool = False,
    criterion: Criterion = "range",
    stack: bool | None = None,
    palette: ArrayLike | None = None,
) -> bytes:
    """The .qt file of an array of shape (height, width) or (height, width, bands).

    The dtype is bool, any integer, float32 or float64. With a `threshold`, no decoded sample is off by more than
    that; for masks and labels use `criterion="majority"`, under which it is the percentage of a block that may change.
    `fast` and `best` trade size for time, and `progressive` also stores coarse levels.

    With `stack=True` the array is (pages, height, width) or (pages, height, width, bands), and each page is coded
    against the one before. A mapping from names to arrays, which may differ in shape, is always a stack.

    A `palette` has a row of RGB or RGBA, from 0 to 255, for each label from 0. The labels are then stored as uint8, or
    as uint16 for over 256 colours.

    Raises ValueError for any other shape or dtype, and for an empty array.
    """
    array, appearances = with_palette(array, palette, stack)
    coding = Coding(threshold, bool(fast), bool(best), bool(progressive), criterion, appearances)
    if stack or isinstance(array, Mapping):
        return _native.encode_stack(stack_parts(array), coding)
    return _native.encode(*image_rows(array, stack), coding)


def decode(
    data: BytesLike,
    *,
    window: Sequence[int] | None = None,
    level: int = 0,
    resample: Resample | None = None,
    frame: int | None = None,
    max_bytes: int = _native.MAX_BYTES,
) -> NDArray[Any]:
    """The array in the bytes of a .qt file, with the shape and the dtype that were encoded, little-endian.

    `window` is (x, y, width, height), and `level` gives 1 / 2**level of the size. Only the tiles under them are read.
    A pixel of a level is its block's "mean" or "majority", as `resample` says; by default it is the majority for
    masks and label maps. Of a stack, `frame` chooses one page, from 0; without it they all come as one array.

    Raises ValueError if the bytes are damaged, or the array would take more than `max_bytes`.
    """
    frame = None if frame is None else whole("frame", frame)
    image, notes = _native.decode(flat_bytes(data), frame, reading_of(window, level, resample, max_bytes))
    warn_of(None, notes)
    return to_array(*image, max_bytes)


def write(
    path: Path,
    array: ArrayLike | Mapping[str, ArrayLike],
    threshold: float = 0,
    fast: bool = False,
    *,
    best: bool = False,
    progressive: bool = False,
    criterion: Criterion = "range",
    stack: bool | None = None,
    compression: Compression | None = None,
    palette: ArrayLike | None = None,
) -> None:
    """Writes an array, whole or not at all, in the format that the extension names.

    The options are those of `encode`, and all but `stack` and `palette` are for .qt files only. `compression` is for a
    TIFF, which is otherwise Deflate; "group4" takes booleans only. A PNG takes integers of any type from 0 to 65535.
    Raises OSError if writing fails, and ValueError if the format cannot hold the array.
    """
    array, appearances = with_palette(array, palette, stack)
    coding = Coding(threshold, bool(fast), bool(best), bool(progressive), criterion, appearances)
    if stack or isinstance(array, Mapping):
        warn_of(path, _native.write_stack(os.fsdecode(path), stack_parts(array), coding, compression))
    else:
        warn_of(path, _native.write(os.fsdecode(path), *image_rows(array, stack), coding, compression))


def read(
    path: Path | BytesLike | Readable,
    *,
    window: Sequence[int] | None = None,
    level: int = 0,
    resample: Resample | None = None,
    frame: int | None = None,
    stack: bool = False,
    max_bytes: int = _native.MAX_BYTES,
) -> NDArray[Any]:
    """The samples of an image file of any format that qtc knows. A palette image gives its indices.

    `path` may also be the file's bytes, or a binary file object, which is read from where it stands to its end.
    `frame` chooses among several frames or pages, from 0, and `stack=True` takes the first axis of a .npy file as
    pages. The rest is as for `decode`. Raises OSError if reading fails.
    """
    frame = None if frame is None else whole("frame", frame)
    reading = reading_of(window, level, resample, max_bytes)
    if isinstance(path, str | os.PathLike) or (isinstance(path, bytes) and _is_name(path)):
        image, notes = _native.read(os.fsdecode(path), frame, bool(stack), reading)
        warn_of(path, notes)
    else:
        data = _read_to_end(path, reading.max_bytes) if isinstance(path, Readable) else path
        image, notes = _native.read_bytes(flat_bytes(data), frame, bool(stack), reading)
        warn_of(None, notes)
    return to_array(*image, max_bytes)


def read_palette(
    path: Path | BytesLike | Readable, *, frame: int = 0, max_bytes: int = _native.MAX_BYTES
) -> NDArray[np.uint8] | None:
    """The colours of the indices that `read` gives, or None if the image has no palette.

    There is a row of RGB for each index, or of RGBA if any is not opaque. `frame` chooses a page of a stack.
    """
    max_bytes = byte_limit(max_bytes)
    if isinstance(path, str | os.PathLike) or (isinstance(path, bytes) and _is_name(path)):
        pages = _native.Pages(os.fsdecode(path), max_bytes)
    else:
        data = _read_to_end(path, max_bytes) if isinstance(path, Readable) else path
        pages = _native.Pages.of_bytes(flat_bytes(data), max_bytes)
    colours = Appearance(*pages.describe(whole("frame", frame))[2]).colours()
    return colours[:, : 3 if (colours[:, 3] == 255).all() else 4].copy() if len(colours) else None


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


def warn_of(path: Path | None, notes: list[str]) -> None:
    for note in notes:
        warnings.warn(note if path is None else f"{os.fsdecode(path)}: {note}", stacklevel=3)


def reading_of(window: Sequence[int] | None, level: int, resample: Resample | None, max_bytes: int) -> Reading:
    if window is not None and len(window) != 4:
        raise ValueError(f"the window cannot be {window!r}; give (x, y, width, height)")
    numbers = None if window is None else [whole("a number of the window", number) for number in window]
    return Reading(numbers, whole("level", level), resample, byte_limit(max_bytes))
