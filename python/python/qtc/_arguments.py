"""Checks on what callers pass, so that a wrong value is a ValueError that names it."""

from __future__ import annotations

import operator
from typing import TYPE_CHECKING, Any, SupportsIndex, TypeAlias

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from typing_extensions import Buffer

BytesLike: TypeAlias = "Buffer | NDArray[np.uint8]"

MAX_SIDE = 1 << 30


def whole(name: str, value: SupportsIndex, bits: int = 32) -> int:
    """`value` as an int that fits so many unsigned bits."""
    number = operator.index(value)
    if not 0 <= number < 1 << bits:
        raise ValueError(f"{name} cannot be {number}; give a whole number from 0 to 2**{bits} - 1")
    return number


def byte_limit(max_bytes: int) -> int:
    return whole("max_bytes", max_bytes, 64)


def sides(array: NDArray[Any], page_axes: int = 0) -> tuple[int, int]:
    """The height and the width of an array that an image can hold, after so many axes of pages."""
    height, width = array.shape[page_axes : page_axes + 2]
    if array.size == 0 or max(array.shape[: page_axes + 2]) > MAX_SIDE:
        raise ValueError(f"an image cannot have shape {array.shape}; give each axis a length from 1 to 2**30")
    return height, width


def flat_bytes(data: BytesLike) -> NDArray[np.uint8]:
    """The bytes of any buffer, copied only if they are not contiguous."""
    view = memoryview(data.data if isinstance(data, np.ndarray) else data)
    return np.frombuffer(view if view.c_contiguous else view.tobytes(), np.uint8)
