"""A region-quadtree image codec: small files for masks and label maps, and set operations that never unpack them."""

from . import _native
from ._image import decode, encode, read, write
from ._mask import Mask, Rle, iou

__all__ = ["Mask", "Rle", "decode", "encode", "iou", "read", "write"]
__version__: str = _native.VERSION
