"""How samples are to be shown: palettes, and what else Pillow needs."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Pages: TypeAlias = ArrayLike | Mapping[str, ArrayLike]

_MOST_COLOURS = 1 << 16


class Appearance(NamedTuple):
    colour: str  # grey, palette, rgb, cmyk or none
    alpha: bool = False
    palette: bytes = b""  # RGBA
    transparent: Sequence[int] | None = None
    dpi: Sequence[tuple[int, int]] | None = None  # across and down, as fractions
    icc_profile: bytes | None = None
    orientation: int | None = None

    def colours(self) -> NDArray[np.uint8]:
        """The palette as rows of RGBA."""
        return np.frombuffer(self.palette, np.uint8).reshape(-1, 4)


def with_palette(pages: Pages, palette: ArrayLike | None, stack: bool | None) -> tuple[Pages, list[Appearance]]:
    """The images as indices of the least type that the palette needs, and their appearance if there is a palette."""
    if palette is None:
        return pages, []
    colours = np.asarray(palette)
    if colours.ndim != 2 or colours.shape[1] not in (3, 4) or not 0 < len(colours) <= _MOST_COLOURS:
        raise ValueError(f"a palette cannot have shape {colours.shape}; give 1 to 65536 rows of RGB or RGBA")
    if colours.dtype.kind not in "iu" or colours.min() < 0 or colours.max() > 255:
        raise ValueError("a palette's intensities are whole numbers from 0 to 255; scale and round them")
    rgba = np.full((len(colours), 4), 255, np.uint8)
    rgba[:, : colours.shape[1]] = colours
    appearance = [Appearance("palette", palette=rgba.tobytes())]
    if isinstance(pages, Mapping):
        return {name: _indices(page, len(colours), 2) for name, page in pages.items()}, appearance
    return _indices(pages, len(colours), 3 if stack else 2), appearance


def _indices(image: ArrayLike, count: int, axes: int) -> NDArray[Any]:
    array = np.asarray(image)
    if array.ndim != axes or array.dtype.kind not in "biu":
        raise ValueError(f"a palette cannot colour {array.dtype} of shape {array.shape}; give integers on {axes} axes")
    for index in (int(array.min(initial=0)), int(array.max(initial=0))):
        if not 0 <= index < count:
            raise ValueError(f"the palette has no colour for {index}, only for 0 to {count - 1}; give each label one")
    return array.astype(np.uint8 if count <= 256 else np.uint16, copy=False)
