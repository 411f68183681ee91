"""The objects of a label map: each value's area, box and centroid, and the connected pieces of each."""

from __future__ import annotations

import os
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias, TypedDict

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arguments import byte_limit, flat_bytes, whole
from ._arrays import Rows, image_rows
from ._image import Path, _is_name, decode, encode, warn_of

Extent: TypeAlias = Literal["union", "intersection", "first"]
# An image's rows, the bytes of a file, or a path.
Given: TypeAlias = Rows | NDArray[np.uint8] | str

_MOST_BANDS = 4


class Table(TypedDict):
    """Flat columns, with three axes to each box and centroid."""

    value: NDArray[Any]
    zone: NDArray[Any]
    volume: NDArray[np.int64]
    area: NDArray[np.int64]
    map_area: NDArray[np.float64]
    bbox: NDArray[np.int64]
    centroid: NDArray[np.float64]
    is_stack: bool
    warnings: list[str]


@dataclass(frozen=True, eq=False)
class Regions:
    """Columns with a row for each region, ordered by volume, zone and value."""

    value: NDArray[Any]
    """Of shape (regions,), or (regions, bands)."""
    area: NDArray[np.int64]
    """In pixels or voxels."""
    bbox: NDArray[np.int64]
    """x, y, width and height; in a stack x, y, z, width, height and depth."""
    centroid: NDArray[np.float64]
    """The mean x and y, and in a stack z: SciPy's `center_of_mass`, with the axes in the other order."""
    zone: NDArray[Any] | None
    """Like `value`. None without zones."""
    map_area: NDArray[np.float64] | None
    """In map units squared, in square metres for a grid in degrees, or a volume by the affine. None if unknown."""
    volume: NDArray[np.int64]
    """The place along a stack's fourth axis, or else 0."""

    def __len__(self) -> int:
        return len(self.area)


@dataclass(frozen=True, eq=False)
class Components:
    """The connected pieces of a label map. Row i of each column, as in `Regions`, is of the piece numbered i + 1."""

    labels: NDArray[Any]
    """Each pixel's piece, from 1 in raster order, or 0."""
    value: NDArray[Any]
    area: NDArray[np.int64]
    bbox: NDArray[np.int64]
    volume: NDArray[np.int64]

    def __len__(self) -> int:
        return len(self.area)


def regions(
    labels: ArrayLike | Path,
    zones: ArrayLike | Path | None = None,
    *,
    extent: Extent | None = None,
    ignore_georeferencing: bool = False,
    stack: bool | None = None,
    max_bytes: int = _native.MAX_BYTES,
) -> Regions:
    """The area, box and centroid of each value, 0 included; with `zones`, of each value within each zone.

    Each input is an array, or the path or the bytes of any file that qtc reads. A .qt file is measured without
    unpacking it. An array of three axes is a volume if its last is longer than 4, unless `stack` says which it is.
    `extent` crops and pads georeferenced files that lie on one grid. Nodata and NaN are left out, with a warning.
    """
    if extent is not None and (zones is None or ignore_georeferencing):
        raise ValueError("an extent needs zones, and the georeferencing of both; leave out extent=")
    # An array has no georeferencing, and nobody needs a warning of that.
    by_pixel = bool(ignore_georeferencing) or not (_is_file(labels) and _is_file(zones))
    given = _given(labels, stack), None if zones is None else _given(zones, stack)
    table = _native.regions(*given, extent, by_pixel, bool(stack), byte_limit(max_bytes))
    warn_of(None, table["warnings"])
    centroid = table["centroid"].reshape(-1, 3)
    return Regions(
        value=_by_band(table["value"], table),
        area=table["area"],
        bbox=_boxes(table),
        centroid=centroid if table["is_stack"] else centroid[:, :2],
        zone=None if zones is None else _by_band(table["zone"], table),
        map_area=table["map_area"] if table["map_area"].size else None,
        volume=table["volume"],
    )


def components(
    labels: ArrayLike | Path,
    connectivity: Literal[4, 8, 6, 18, 26] | None = None,
    *,
    min_area: int = 1,
    stack: bool | None = None,
    max_bytes: int = _native.MAX_BYTES,
) -> Components:
    """The connected pieces of each value but 0, nodata and NaN, so that objects which touch stay apart.

    Pixels join at a side (4, the default) or also a corner (8). A stack's voxels join at a face (6, the default), also
    an edge (18) or also a corner (26). Pieces under `min_area` become 0. The input is as for `regions`.
    """
    count = None if connectivity is None else whole("connectivity", connectivity)
    least, limit = whole("min_area", min_area, 64), byte_limit(max_bytes)
    file, table = _native.components(_given(labels, stack), count, least, bool(stack), limit)
    warn_of(None, table["warnings"])
    pieces = decode(file, max_bytes=limit)
    return Components(pieces, _by_band(table["value"], table), table["area"], _boxes(table), table["volume"])


def _is_file(source: object) -> bool:
    return isinstance(source, str | bytes | os.PathLike)


def _given(source: ArrayLike | Path, stack: bool | None) -> Given:
    if isinstance(source, bytes) and not _is_name(source):
        return flat_bytes(source)
    if isinstance(source, str | bytes | os.PathLike):
        return os.fsdecode(source)
    array = np.asarray(source)
    if stack is None:
        stack = array.ndim > 3 or (array.ndim == 3 and array.shape[2] > _MOST_BANDS)
    return flat_bytes(encode(array, fast=True, stack=True)) if stack else image_rows(array, stack=False)


def _by_band(samples: NDArray[Any], table: Table) -> NDArray[Any]:
    rows = len(table["area"])
    return samples if samples.size == rows else samples.reshape(rows, -1)


def _boxes(table: Table) -> NDArray[np.int64]:
    boxes = table["bbox"].reshape(-1, 6)
    return boxes if table["is_stack"] else boxes[:, [0, 1, 3, 4]]
