"""Sets of pixels as quadtrees, and their exchange with NumPy and pycocotools."""

from __future__ import annotations

import operator
from collections.abc import Iterable, Mapping, Sequence
from functools import reduce
from typing import Any, Literal, TypedDict, final, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arguments import BytesLike, byte_limit, flat_bytes, sides, whole

_from_usual_rle, _new = _native.Mask.from_usual_rle, object.__new__


class Rle(TypedDict):
    """COCO's run lengths, as pycocotools gives them. `size` is [height, width]."""

    size: list[int]
    counts: bytes


class TextRle(TypedDict):
    """Run lengths whose compressed counts are a str, which `json.dump` takes."""

    size: list[int]
    counts: str


class ListRle(TypedDict):
    """Run lengths whose counts are not compressed."""

    size: list[int]
    counts: list[int]


@final
class Mask:
    """An immutable, hashable set of pixels. Memory and time follow its outline, not its area.

    `|`, `&`, `^`, `-` and `~` are the set operations; they raise ValueError for masks of different shapes.
    """

    __slots__ = ("_tree",)
    _tree: _native.Mask
    # Keeps NumPy from treating a mask as a scalar in `array | mask`.
    __array_ufunc__ = None

    def __init__(self) -> None:
        raise TypeError("make a mask with Mask.from_array, Mask.from_rle, Mask.from_polygons or Mask.from_bytes")

    @staticmethod
    def from_array(array: ArrayLike) -> Mask:
        """The mask that is set where an array of shape (height, width) or (height, width, 1) is not zero."""
        pixels = np.asarray(array)
        if pixels.shape[2:] == (1,):
            pixels = pixels[:, :, 0]
        if pixels.ndim != 2 or pixels.dtype.kind not in "biuf":
            raise ValueError(f"a mask cannot be {pixels.dtype} of shape {pixels.shape}; give (height, width) numbers")
        shape = sides(pixels)
        if pixels.itemsize > 1:
            pixels = pixels != 0
        if abs(pixels.strides[0]) < abs(pixels.strides[1]):
            return _wrap(_native.Mask.from_columns(shape, pixels.ravel("F").view(np.uint8)))
        return _wrap(_native.Mask.from_rows(shape, pixels.ravel().view(np.uint8)))

    @staticmethod
    def from_rle(rle: Mapping[str, Any] | Sequence[Mapping[str, Any]], *, max_bytes: int = _native.MAX_BYTES) -> Mask:
        """The mask of a COCO object: `size` is [height, width], and `counts` is a str, bytes or a list of runs.

        A list of such objects, which `pycocotools.mask.frPyObjects` makes of polygons, gives their union.
        """
        if tree := _from_usual_rle(rle, max_bytes):
            # A call of `_wrap` would cost nearly as much as reading the runs did.
            mask = _new(Mask)
            mask._tree = tree
            return mask
        parts = rle if isinstance(rle, Sequence) else [rle]
        if not parts:
            raise ValueError("an empty list of run lengths has no size; give at least one object")
        return reduce(operator.or_, (_from_runs(part, byte_limit(max_bytes)) for part in parts))

    @staticmethod
    def from_polygons(
        polygons: Iterable[ArrayLike], shape: Sequence[int], *, max_bytes: int = _native.MAX_BYTES
    ) -> Mask:
        """The union of COCO polygons in an image of (height, width), with exactly the pixels that pycocotools gives.

        Each polygon is [x0, y0, x1, y1, ...], or an array of shape (points, 2). Raises ValueError for an odd count of
        numbers, or one that is not between -1e12 and 1e12.
        """
        if len(shape) != 2:
            raise ValueError(f"a mask cannot have shape {tuple(shape)}; give (height, width)")
        size = whole("the height", shape[0]), whole("the width", shape[1])
        return _wrap(_native.Mask.from_polygons(size, list(map(_coordinates, polygons)), byte_limit(max_bytes)))

    @staticmethod
    def from_bytes(data: BytesLike, *, max_bytes: int = _native.MAX_BYTES) -> Mask:
        """The mask in a .qt file of at most two values, of which the lighter is set. No array is made on the way."""
        return _wrap(_native.Mask.from_file(flat_bytes(data), byte_limit(max_bytes)))

    def to_array(self, *, max_bytes: int = _native.MAX_BYTES) -> NDArray[np.bool_]:
        """Booleans of shape (height, width), in C order."""
        return self._tree.to_rows(byte_limit(max_bytes)).view(np.bool_).reshape(self.shape)

    @overload
    def to_rle(self, *, counts: Literal["bytes"] = ..., max_bytes: int = ...) -> Rle: ...
    @overload
    def to_rle(self, *, counts: Literal["str"], max_bytes: int = ...) -> TextRle: ...
    @overload
    def to_rle(self, *, counts: Literal["list"], max_bytes: int = ...) -> ListRle: ...
    def to_rle(
        self, *, counts: Literal["bytes", "str", "list"] = "bytes", max_bytes: int = _native.MAX_BYTES
    ) -> Rle | TextRle | ListRle:
        """What `pycocotools.mask.encode` gives. For JSON, ask for `counts` as a "str", or uncompressed as a "list"."""
        size, limit = list(self.shape), byte_limit(max_bytes)
        if counts == "bytes":
            return Rle(size=size, counts=self._tree.to_compressed(limit))
        if counts == "str":
            return TextRle(size=size, counts=self._tree.to_compressed(limit).decode("ascii"))
        if counts == "list":
            return ListRle(size=size, counts=self._tree.to_counts(limit))
        raise ValueError(f"counts cannot be {counts!r}; give 'bytes', 'str' or 'list'")

    def to_bytes(self, *, fast: bool = False, best: bool = False) -> bytes:
        """The .qt file that `encode` would make of `to_array()`, without that array."""
        return self._tree.to_file(bool(fast), bool(best))

    @property
    def shape(self) -> tuple[int, int]:
        """Height and width."""
        return self._tree.shape

    @property
    def area(self) -> int:
        """The number of set pixels."""
        return self._tree.area

    @property
    def bbox(self) -> tuple[int, int, int, int]:
        """(x, y, width, height) around the set pixels; as in COCO, all zero if there are none."""
        return self._tree.bbox

    def components(self, connectivity: Literal[4, 8] = 4, *, max_bytes: int = _native.MAX_BYTES) -> list[Mask]:
        """The connected regions, each a mask of this shape, in the raster order of their first pixels."""
        if connectivity not in (4, 8):
            raise ValueError(f"connectivity cannot be {connectivity!r}; give 4 or 8")
        return [_wrap(part) for part in self._tree.components(bool(connectivity == 8), byte_limit(max_bytes))]

    def dilate(self, radius: int, *, max_bytes: int = _native.MAX_BYTES) -> Mask:
        """The pixels with a set one in the square of side 2 * radius + 1 around them."""
        return _wrap(self._tree.dilate(whole("radius", radius), byte_limit(max_bytes)))

    def erode(self, radius: int, *, max_bytes: int = _native.MAX_BYTES) -> Mask:
        """The pixels with no clear one in that square. What lies outside the image is ignored."""
        return _wrap(self._tree.erode(whole("radius", radius), byte_limit(max_bytes)))

    def open(self, radius: int, *, max_bytes: int = _native.MAX_BYTES) -> Mask:
        """Erodes, then dilates, which removes specks."""
        return _wrap(self._tree.open(whole("radius", radius), byte_limit(max_bytes)))

    def close(self, radius: int, *, max_bytes: int = _native.MAX_BYTES) -> Mask:
        """Dilates, then erodes, which fills gaps."""
        return _wrap(self._tree.close(whole("radius", radius), byte_limit(max_bytes)))

    def __or__(self, other: Mask) -> Mask:
        return _wrap(self._tree.union(other._tree)) if isinstance(other, Mask) else NotImplemented

    def __and__(self, other: Mask) -> Mask:
        return _wrap(self._tree.intersection(other._tree)) if isinstance(other, Mask) else NotImplemented

    def __xor__(self, other: Mask) -> Mask:
        return _wrap(self._tree.symmetric_difference(other._tree)) if isinstance(other, Mask) else NotImplemented

    def __sub__(self, other: Mask) -> Mask:
        return _wrap(self._tree.difference(other._tree)) if isinstance(other, Mask) else NotImplemented

    def __invert__(self) -> Mask:
        return _wrap(self._tree.complement())

    def __bool__(self) -> bool:
        return self.area > 0

    def __eq__(self, other: object) -> bool:
        return self._tree == other._tree if isinstance(other, Mask) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._tree)

    def __getstate__(self) -> bytes:
        return self.to_bytes(fast=True)

    def __setstate__(self, data: bytes) -> None:
        # The mask has been in memory before, so no limit applies.
        self._tree = _native.Mask.from_file(flat_bytes(data), (1 << 64) - 1)

    def __repr__(self) -> str:
        return f"<qtc.Mask shape={self.shape} area={self.area} bbox={self.bbox}>"


# Pickles then name the public path, which will not move.
Mask.__module__ = "qtc"


def iou(
    found: Iterable[Mask | Mapping[str, Any]],
    truths: Iterable[Mask | Mapping[str, Any]],
    iscrowd: Iterable[int] | None = None,
) -> NDArray[np.float64]:
    """Intersection over union, with a row for each of `found` and a column for each of `truths`, as in pycocotools.

    Each is a Mask or a COCO run-length object. Where `iscrowd`, which has a flag for each truth, is set, the divisor is
    the found mask's area instead. Masks that share nothing score 0, even if both are empty. Raises ValueError for
    masks of different shapes.
    """
    rows, columns = _trees(found), _trees(truths)
    crowds = [False] * len(columns) if iscrowd is None else list(map(bool, iscrowd))
    if len(crowds) != len(columns):
        raise ValueError(f"iscrowd has {len(crowds)} flags for {len(columns)} truths; give one for each")
    matrix = np.empty((len(rows), len(columns)))
    _native.iou(rows, columns, crowds, matrix.ravel())
    return matrix


def _from_runs(rle: Mapping[str, Any], max_bytes: int) -> Mask:
    try:
        (height, width), counts = rle["size"], rle["counts"]
        shape = whole("the height", height), whole("the width", width)
        if isinstance(counts, str):
            counts = counts.encode()
        is_compressed = isinstance(counts, bytes | bytearray | memoryview)
        runs = [] if is_compressed else [whole("a run", run, 64) for run in counts]
    except (LookupError, TypeError, ValueError) as error:
        raise ValueError(
            f"these are not run lengths ({error}); give {{'size': [height, width], 'counts': ...}}, "
            "or the list of them that pycocotools.mask.frPyObjects makes of polygons"
        ) from None
    if is_compressed:
        return _wrap(_native.Mask.from_compressed(shape, bytes(counts), max_bytes))
    return _wrap(_native.Mask.from_counts(shape, runs, max_bytes))


def _coordinates(polygon: ArrayLike) -> list[float]:
    points = np.asarray(polygon)
    if points.dtype.kind not in "iuf" or points.ndim == 0 or points.shape[1:] not in ((), (2,)):
        raise ValueError(
            f"a polygon cannot be {points.dtype} of shape {points.shape}; give a list of polygons, "
            "each [x0, y0, x1, y1, ...] or (points, 2) numbers"
        )
    coordinates: list[float] = points.ravel().tolist()
    return coordinates


def _trees(masks: Iterable[Mask | Mapping[str, Any]]) -> list[_native.Mask]:
    usual, limit = _from_usual_rle, _native.MAX_BYTES
    return [mask._tree if isinstance(mask, Mask) else usual(mask, limit) or _unusual_tree(mask) for mask in masks]


def _unusual_tree(rle: object) -> _native.Mask:
    if not isinstance(rle, Mapping):
        raise TypeError("iou takes lists of qtc.Mask or of run-length objects; make a mask with Mask.from_array")
    return _from_runs(rle, _native.MAX_BYTES)._tree


def _wrap(tree: _native.Mask) -> Mask:
    mask = _new(Mask)
    mask._tree = tree
    return mask
