"""GeoJSON polygons to a mask or a label map."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._arguments import byte_limit, whole
from ._image import Path, decode, warn_of

Wanted: TypeAlias = str | float | bool


class HasGeoInterface(Protocol):
    """Such as a GeoDataFrame or a Shapely geometry."""

    @property
    def __geo_interface__(self) -> Mapping[str, Any]: ...


class Burning(NamedTuple):
    shape: tuple[int, ...] | None
    bounds: list[float] | None
    like: str | None
    property: str | None
    conditions: list[tuple[str, str]]
    nodata: str | None
    ignore_georeferencing: bool
    max_bytes: int


def rasterize(
    geojson: Path | Mapping[str, Any] | Sequence[Mapping[str, Any]] | HasGeoInterface,
    shape: Sequence[int] | None = None,
    *,
    bounds: Sequence[float] | None = None,
    like: Path | None = None,
    property: str | None = None,
    where: Mapping[str, Wanted | Sequence[Wanted]] | None = None,
    nodata: float | None = None,
    ignore_georeferencing: bool = False,
    max_bytes: int = _native.MAX_BYTES,
) -> NDArray[Any]:
    """The pixels whose centres are in any polygon, as booleans; or with `property`, that number of the last such one.

    The grid is `shape`, (height, width), with `bounds` of (left, bottom, right, top) unless the polygons are in pixels;
    or that of the image file `like`. Nothing is reprojected. `where` takes only the features whose properties have
    these values, or one of a list. A label map has the narrowest dtype that holds it, and `nodata`, or else 0, outside
    the polygons. Raises ValueError, naming the feature, if one lacks the property.
    """
    if shape is not None and len(shape) != 2:
        raise ValueError(f"the shape cannot be {shape!r}; give (height, width)")
    if bounds is not None and not (len(bounds) == 4 and bounds[0] < bounds[2] and bounds[1] < bounds[3]):
        raise ValueError(f"the bounds cannot be {bounds!r}; give (left, bottom, right, top)")
    if nodata is not None and property is None:
        raise ValueError("a mask has no nodata; name a property, or leave out nodata=")
    burning = Burning(
        None if shape is None else tuple(whole("a side", side) for side in shape),
        None if bounds is None else list(bounds),
        None if like is None else os.fsdecode(like),
        property,
        [(name, text) for name, wanted in (where or {}).items() for text in _texts(name, wanted)],
        None if nodata is None else str(nodata),
        bool(ignore_georeferencing),
        byte_limit(max_bytes),
    )
    if isinstance(geojson, str | bytes | os.PathLike):
        name: str | None = os.fsdecode(geojson)
        with open(geojson, "rb") as file:
            text = file.read()
    else:
        name, text = None, json.dumps(geojson, default=_plain).encode()
    packed, notes = _native.rasterize(text, name, burning)
    warn_of(None, notes)
    return decode(packed, max_bytes=max_bytes)


def _plain(value: Any) -> Any:
    """What JSON can hold of a value that it cannot. Properties may be anything, such as dates."""
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    return dict(value) if isinstance(value, Mapping) else getattr(value, "__geo_interface__", None) or str(value)


def _texts(name: str, wanted: Wanted | Sequence[Wanted]) -> list[str]:
    values = np.atleast_1d(np.asarray(wanted, object)).tolist()
    if not values:
        raise ValueError(f"where has no value for {name!r}; give at least one")
    return [value if isinstance(value, str) else json.dumps(value, default=_plain) for value in values]
