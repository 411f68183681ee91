"""Arrays as the native module takes and gives them: flat bytes, laid out as the library has rows, and a layout."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arguments import sides

# The axes before a page's own; then its height, width and third axis if it has one, and the dtype's kind and itemsize.
Layout: TypeAlias = tuple[list[int], tuple[int, int, int | None, str, int]]
Rows: TypeAlias = tuple[NDArray[np.uint8], Layout]
# Like pages that follow one another, and the name of each.
Part: TypeAlias = tuple[str | None, NDArray[np.uint8], Layout]

# A last axis that is no longer than this is likely to be bands.
_USUAL_BANDS = 4


def image_rows(pixels: ArrayLike, stack: bool | None) -> Rows:
    """An array that is one image. With `stack` left at None, it may be meant as a stack."""
    array = np.asarray(pixels)
    if array.ndim not in (2, 3):
        more = ", or pass stack=True" if array.ndim > 3 else ""
        raise ValueError(
            f"an image cannot have shape {array.shape}; give (height, width) or (height, width, bands){more}"
        )
    is_doubtful = stack is None and array.ndim == 3 and array.shape[2] > max(_USUAL_BANDS, len(array))
    if is_doubtful and len(array) > 1:
        warnings.warn(
            f"the array of shape {array.shape} is taken as {len(array)} rows of {array.shape[2]} bands; "
            "pass stack=True if its first axis is pages, and stack=False if not",
            stacklevel=3,
        )
    return _rows(array, int(is_doubtful and len(array) == 1))


def stack_parts(pages: ArrayLike | Mapping[str, ArrayLike]) -> list[Part]:
    """An array whose first axis is pages, or images by their names."""
    if isinstance(pages, Mapping):
        return [(name, *image_rows(image, stack=False)) for name, image in pages.items()]
    array = np.asarray(pages)
    if array.ndim < 3:
        raise ValueError(
            f"a stack cannot have shape {array.shape}; give (pages, height, width) or (pages, height, width, bands)"
        )
    has_bands = array.ndim == 4 or (array.ndim > 4 and array.shape[-1] <= _USUAL_BANDS)
    return [(None, *_rows(array, array.ndim - 2 - has_bands))]


def _rows(array: NDArray[Any], page_axes: int) -> Rows:
    """The bytes of an array as the library lays rows out: little-endian, and eight lone booleans to a byte."""
    kind, itemsize = array.dtype.kind, array.dtype.itemsize
    if kind not in "biu" and (kind, itemsize) not in (("f", 4), ("f", 8)):
        raise ValueError(f"qtc cannot hold {array.dtype}; convert it to bool, an integer type, float32 or float64")
    height, width = sides(array, page_axes)
    axes = list(array.shape[:page_axes])
    bands = array.shape[-1] if array.ndim == page_axes + 3 else None
    if kind == "b" and bands in (None, 1):
        array = np.packbits(array.reshape(*axes, height, width), axis=-1)
    elif kind == "b" and array.view(np.uint8).max() > 1:
        # A view can make booleans of any bytes.
        array = array.view(np.uint8) != 0
    rows = np.ascontiguousarray(array, array.dtype.newbyteorder("<"))
    return rows.reshape(-1).view(np.uint8), (axes, (height, width, bands, kind, itemsize))


def to_array(rows: NDArray[np.uint8], layout: Layout, is_packed: bool, max_bytes: int) -> NDArray[Any]:
    axes, (height, width, bands, kind, itemsize) = layout
    if is_packed:
        if height * width > max_bytes:
            raise ValueError(
                f"the image would take {height * width} bytes of memory, over the limit of {max_bytes}; "
                "raise the limit with max_bytes"
            )
        rows = np.unpackbits(rows.reshape(-1, (width + 7) // 8), axis=1, count=width)
    return rows.view(f"<{kind}{itemsize}").reshape(*axes, height, width, *([] if bands is None else [bands]))
