"""A region-quadtree image codec: small files for masks and label maps, and set operations that never unpack them."""

from . import _native
from ._compare import Scores, compare
from ._image import decode, encode, read, read_palette, write
from ._mask import Mask, Rle, iou
from ._rasterize import rasterize
from ._regions import Components, Regions, components, regions
from ._stack import Stack
from ._stack import open as open

# Without `open`, which `from qtc import *` would put in place of the built-in one.
__all__ = ["Mask", "Rle", "Scores", "Stack", "compare", "decode", "encode", "iou", "read", "read_palette", "write"]
__all__ += ["Components", "Regions", "components", "rasterize", "regions"]
__version__: str = _native.VERSION
