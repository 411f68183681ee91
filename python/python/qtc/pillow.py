"""Importing this module lets Pillow open and save .qt files.

A file opens in the mode that Pillow gives a PNG or a TIFF of the same image, so code that loads those needs no change.
"""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterator
from fractions import Fraction
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray
from PIL import ExifTags, Image, ImageFile, ImagePalette

from . import _native
from ._appearance import Appearance
from ._arguments import flat_bytes
from ._arrays import image_rows, to_array
from ._image import Coding, reading_of

__all__ = ["QtImageFile"]

# By the colour model, the number of bands and whether the last is alpha.
_BYTE_MODES = {
    ("grey", 1, False): "L",
    ("grey", 2, True): "LA",
    ("palette", 1, False): "P",
    ("palette", 2, True): "PA",
    ("rgb", 3, False): "RGB",
    ("rgb", 4, True): "RGBA",
    ("cmyk", 4, False): "CMYK",
}
_DEEP_DTYPES = {"I;16": "<u2", "I": "=i4", "F": "=f4"}
_COLOURS = {mode: (colour, alpha) for (colour, _, alpha), mode in _BYTE_MODES.items()}
_COLOURS |= dict.fromkeys(["1", "I;16L", "I;16B", "I;16N", *_DEEP_DTYPES], ("grey", False))


class QtImageFile(ImageFile.ImageFile):
    """A .qt file. The pages of a stack are its frames, and each is decoded when it is loaded."""

    format = "QT"
    format_description = "Region quadtree"

    def _open(self) -> None:
        assert self.fp is not None
        try:
            self._pages = _native.Pages.of_bytes(flat_bytes(self.fp.read()), _native.MAX_BYTES)
        except ValueError as error:
            raise self._failure(error) from error
        self.n_frames = self._pages.count()
        self.is_animated = self.n_frames > 1
        self._describe(0)

    def seek(self, frame: int) -> None:
        if frame != self.tell():
            if not 0 <= frame < self.n_frames:
                raise EOFError(f"there is no frame {frame}; the last one is {self.n_frames - 1}")
            self._describe(frame)

    def tell(self) -> int:
        # An image that has been unpickled is only its pixels.
        return getattr(self, "_frame", 0)

    def load(self) -> Any:
        if self.tile:
            samples = self._samples()
            data = np.packbits(samples, axis=1) if self.mode == "1" else samples
            self.im, self.readonly, self.tile = Image.frombytes(self.mode, self.size, data.data).im, 0, []
            if self._exclusive_fp and self.fp is not None:
                self.fp.close()
            self.fp = None
        return Image.Image.load(self)

    def verify(self) -> None:
        self.load()

    def _failure(self, cause: object) -> OSError:
        return OSError(f"{self.filename!s}: {cause}" if self.filename else str(cause))

    def _describe(self, frame: int) -> None:
        try:
            (height, width, bands, kind, _), bits, fields = self._pages.describe(frame)
        except ValueError as error:
            raise self._failure(error) from error
        look = Appearance(*fields)
        mode = _mode(look, bands or 1, kind, bits)
        if mode is None:
            raise self._failure(f"Pillow has no mode for {bands} bands of {bits} bits; read it with qtc.read")
        self._frame, self._bits, self._mode, self._size = frame, bits, mode, (width, height)
        self._im, self._exif, self.palette, self.info = None, None, None, _info(look, mode, bits)
        if mode in ("P", "PA"):
            self.palette = ImagePalette.raw("RGB", look.colours()[:256, :3].tobytes())
        # Pillow takes an image with a tile for one that is not loaded yet.
        self.tile = [ImageFile._Tile("qt", (0, 0, width, height), 0, None)]

    def _samples(self) -> NDArray[Any]:
        """The frame in its mode's own type."""
        try:
            stored = self._pages.read(self._frame, reading_of(None, 0, None, _native.MAX_BYTES))
            samples = to_array(*stored, _native.MAX_BYTES).reshape(self.height, self.width, -1)
        except ValueError as error:
            raise self._failure(error) from error
        if self.mode not in _DEEP_DTYPES and self._bits > 8:
            warnings.warn(f"mode {self.mode} has the upper 8 of {self._bits} bits; qtc.read keeps all", stacklevel=3)
            return np.asarray(samples >> (self._bits - 8), np.uint8)
        with np.errstate(over="ignore"):
            narrow = samples.astype(_DEEP_DTYPES.get(self.mode, "u1"), copy=False)
        if narrow.itemsize <= samples.itemsize and narrow is not samples and self.mode in _DEEP_DTYPES:
            is_exact = np.array_equal(narrow, samples, equal_nan=self.mode == "F")
            if not is_exact and self.mode == "I":
                raise self._failure("its values pass the 32 signed bits of mode I; read it with qtc.read")
            if not is_exact:
                warnings.warn("mode F rounds the samples to 32 bits; qtc.read keeps all", stacklevel=3)
        scale = _scale(self.mode, self._bits)
        return narrow if scale == 1 else narrow * scale


def _mode(look: Appearance, bands: int, kind: str, bits: int) -> str | None:
    if bands == 1 and (kind in "if" or bits > 8):
        return "F" if kind == "f" else "I;16" if kind == "u" and bits <= 16 else "I"
    if bands == 1 and bits == 1 and look.colour != "palette":
        return "1"
    if kind in "if" or (look.colour == "palette" and bits > 8):
        return None
    if look.colour == "none":
        return {1: "L", 2: "LA"}.get(bands)
    return _BYTE_MODES.get((look.colour, bands, look.alpha))


def _scale(mode: str, bits: int) -> int:
    """Pillow stretches greys of 2 and 4 bits to 255."""
    return 255 // (2**bits - 1) if mode == "L" and bits in (2, 4) else 1


def _info(look: Appearance, mode: str, bits: int) -> dict[str | tuple[int, int], Any]:
    info: dict[str | tuple[int, int], Any] = {}
    alphas = look.colours()[:256, 3].tobytes().rstrip(b"\xff")
    if mode == "P" and alphas:
        info["transparency"] = len(alphas) - 1 if alphas.lstrip(b"\xff") == b"\0" else alphas
    elif look.transparent is not None and mode == "RGB":
        info["transparency"] = tuple(sample >> max(bits - 8, 0) for sample in look.transparent)
    elif look.transparent is not None and mode in ("1", "L", "P", "I;16", "I"):
        info["transparency"] = look.transparent[0] * (255 if mode == "1" else _scale(mode, bits))
    if look.dpi is not None:
        info["dpi"] = tuple(dots / inches for dots, inches in look.dpi)
    if look.icc_profile is not None:
        info["icc_profile"] = look.icc_profile
    if look.orientation is not None:
        exif = Image.Exif()
        exif[ExifTags.Base.Orientation] = look.orientation
        info["exif"] = exif.tobytes()
    return info


def _appearance(image: Image.Image, options: dict[Any, Any]) -> Appearance:
    if image.mode not in _COLOURS:
        raise OSError(f"cannot write mode {image.mode} as QT; convert the image to RGB or RGBA")
    (colour, alpha), given = _COLOURS[image.mode], image.info | options
    key, palette, transparent = given.get("transparency"), b"", None
    if colour == "palette":
        palette = _palette(image, key)
    elif key is not None and not alpha:
        transparent = [int(sample != 0) if image.mode == "1" else int(sample) for sample in np.ravel(key)]
    dpi = None if given.get("dpi") is None else [float(dots) for dots in np.broadcast_to(given["dpi"], 2)]
    # Files say "unknown" with 0, or with 0 / 0.
    fractions = [_fraction(dots) for dots in dpi] if dpi and all(0 < dots < 2**31 for dots in dpi) else None
    orientation = image.getexif().get(ExifTags.Base.Orientation)
    orientation = orientation if orientation in range(1, 9) else None
    return Appearance(colour, alpha, palette, transparent, fractions, given.get("icc_profile") or None, orientation)


def _fraction(value: float) -> tuple[int, int]:
    return Fraction(value).limit_denominator(2**31 // math.ceil(value)).as_integer_ratio()


def _palette(image: Image.Image, transparency: int | bytes | None) -> bytes:
    stated = np.array(image.getpalette("RGBA") or [], np.uint8).reshape(-1, 4)
    # Pillow shows an index that the palette lacks as black.
    count = max(len(stated), int(np.asarray(image.getchannel(0)).max()) + 1)
    colours = np.full((count, 4), (0, 0, 0, 255), np.uint8)
    colours[: len(stated)] = stated
    if isinstance(transparency, bytes):
        colours[: len(transparency), 3] = list(transparency[:count])
    elif transparency is not None:
        colours[transparency : transparency + 1, 3] = 0
    return colours.tobytes()


def _frames(image: Image.Image) -> Iterator[Image.Image]:
    start = image.tell()
    try:
        for frame in range(getattr(image, "n_frames", 1)):
            image.seek(frame)
            yield image
    finally:
        image.seek(start)


def _write(frames: Iterator[Image.Image], options: dict[Any, Any], file: IO[bytes]) -> None:
    rows, looks = [], []
    for frame in frames:
        frame.load()
        looks.append(_appearance(frame, options))
        rows.append(image_rows(np.asarray(frame), stack=False))
    fast, best, progressive = (bool(options.get(name)) for name in ("fast", "best", "progressive"))
    coding = Coding(options.get("threshold", 0), fast, best, progressive, options.get("criterion", "range"), looks)
    if len(rows) == 1:
        file.write(_native.encode(*rows[0], coding))
    else:
        file.write(_native.encode_stack([(None, *page) for page in rows], coding))


def _save(image: Image.Image, file: IO[bytes], _name: str | bytes) -> None:
    _write(iter([image]), image.encoderinfo, file)


def _save_all(image: Image.Image, file: IO[bytes], _name: str | bytes) -> None:
    images = [image, *image.encoderinfo.get("append_images", [])]
    _write((frame for each in images for frame in _frames(each)), image.encoderinfo, file)


Image.register_open("QT", QtImageFile, lambda start: start.startswith(b"\x89QT"))
Image.register_save("QT", _save)
Image.register_save_all("QT", _save_all)
Image.register_extension("QT", ".qt")
