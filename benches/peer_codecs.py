"""The codecs that peers.py measures: what each can hold, and how it is called on one thread."""

import io
import lzma
import os
import re
import subprocess
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from importlib import import_module, metadata
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image, features

Array = NDArray[Any]

Image.MAX_IMAGE_PIXELS = None
# Or else the first timed call would load the plug-ins.
Image.init()
# oxipng has no argument for its threads.
os.environ["RAYON_NUM_THREADS"] = "1"

DJVU_LONGEST_SIDE = 65535
WEBP_LONGEST_SIDE = 16383


@dataclass(frozen=True)
class Setting:
    """One way to code one image. Only `encode` and `decode` are timed."""

    encode: Callable[[], bytes]
    decode: Callable[[bytes], Any]
    is_exact: Callable[[Any], bool]


@dataclass(frozen=True)
class Codec:
    """`version` raises ImportError or FileNotFoundError if the codec is not installed."""

    key: str
    name: str
    version: Callable[[], str]
    holds: Callable[[Array], bool]
    settings: Callable[[Array, Path], list[Setting]]


def run(*command: str | Path) -> str:
    """The output of a program that must succeed."""
    done = subprocess.run(command, check=False, capture_output=True, text=True, errors="replace")
    if done.returncode:
        raise RuntimeError(done.stderr.strip().removeprefix("error: ") or f"{command[0]} failed")
    return done.stdout


def imagecodecs() -> Any:
    return import_module("imagecodecs")


def bands(pixels: Array) -> int:
    return 1 if pixels.ndim == 2 else int(pixels.shape[2])


def is_bilevel(pixels: Array) -> bool:
    return pixels.dtype == np.bool_ and pixels.ndim == 2


def is_picture(pixels: Array) -> bool:
    return pixels.dtype in (np.bool_, np.uint8, np.uint16) and bands(pixels) <= 4


def widened(pixels: Array) -> Array:
    """Booleans as 0 and 255."""
    return pixels.astype(np.uint8) * np.uint8(255) if pixels.dtype == np.bool_ else pixels


def packed(pixels: Array) -> Array:
    """A picture with each colour as one integer, since masks and label maps are often saved in colour."""
    if pixels.ndim == 2:
        return pixels
    padded = np.zeros((*pixels.shape[:2], 1 << (bands(pixels) - 1).bit_length()), pixels.dtype)
    padded[..., : bands(pixels)] = pixels
    return padded.view(f"u{padded[0, 0].nbytes}")[..., 0]


def rgba(pixels: Array) -> list[Array]:
    """The red, green, blue and alpha of a picture."""
    planes = list(np.moveaxis(np.atleast_3d(pixels), 2, 0))
    if len(planes) % 2:
        planes.append(np.broadcast_to(np.array(np.iinfo(pixels.dtype).max, pixels.dtype), pixels.shape[:2]))
    return planes if len(planes) == 4 else [planes[0]] * 3 + planes[1:]


def same_picture(original: Array, decoded: Array) -> bool:
    """Allows for a codec that drops or adds bands or bits that hold nothing."""
    if original.dtype == np.uint16 and decoded.dtype == np.uint8:
        decoded = decoded.astype(np.uint16) * np.uint16(0x101)
    return all(map(np.array_equal, rgba(original), rgba(decoded)))


def same_samples(original: Array, decoded: Array) -> bool:
    return np.array_equal(original.squeeze(), decoded.squeeze(), equal_nan=original.dtype.kind == "f")


def saved(bits: Array, kind: str, **options: Any) -> bytes:
    buffer = io.BytesIO()
    Image.fromarray(bits).save(buffer, kind, **options)
    return buffer.getvalue()


def programs(encoder: list[str | Path], decoder: list[str | Path], pixels: Array, stem: Path) -> Setting:
    """Two programs that each take an input and an output: PBM for two values, and otherwise NumPy."""
    suffix = ".pbm" if is_bilevel(pixels) else ".npy"
    source, coded, copy = stem.with_suffix(suffix), stem.with_suffix(".coded"), stem.with_suffix(f".copy{suffix}")
    if is_bilevel(pixels):
        source.write_bytes(b"P4\n%d %d\n" % pixels.shape[::-1] + np.packbits(pixels, axis=1).tobytes())
    else:
        np.save(source, pixels)
    copy.unlink(missing_ok=True)

    def encode() -> bytes:
        run(*encoder, source, coded)
        return coded.read_bytes()

    def is_exact(_: object) -> bool:
        return same_samples(pixels, ~np.asarray(Image.open(copy)) if is_bilevel(pixels) else np.load(copy))

    return Setting(encode, lambda _: run(*decoder, coded, copy), is_exact)


def qtc_codecs(qtc: Path) -> list[Codec]:
    """qtc at each effort, from the quickest."""

    def at(*effort: str) -> Codec:
        def settings(pixels: Array, scratch: Path) -> list[Setting]:
            common: list[str | Path] = ["--threads=1", "--force"]
            encoder: list[str | Path] = [qtc, "encode", "--format=qt", *common, *effort]
            return [programs(encoder, [qtc, "decode", *common], pixels, scratch / "qtc")]

        return Codec("qtc", " ".join(["qtc", *effort]), lambda: run(qtc, "--version").strip(), lambda _: True, settings)

    return [at("--fast"), at(), at("--best")]


def jbig_version() -> str:
    usage = subprocess.run(["pbmtojbg", "-h"], check=False, capture_output=True, text=True)
    number = re.search(r"\d+\.\d+", usage.stdout + usage.stderr)
    return f"JBIG-KIT {number[0] if number else 'of unknown version'}"


def jbig(pixels: Array, scratch: Path) -> list[Setting]:
    """One layer: in the default stripes, and as one stripe without prediction."""
    one_stripe: list[str | Path] = ["pbmtojbg", "-q", "-p", "0", "-s", str(len(pixels))]
    return [
        programs(["pbmtojbg", "-q"], ["jbgtopbm"], pixels, scratch / "stripes"),
        programs(one_stripe, ["jbgtopbm"], pixels, scratch / "whole"),
    ]


def djvu_version() -> str:
    """Both programs are asked, so that the lack of either shows."""
    usages = [
        subprocess.run([name, "--help"], check=False, capture_output=True, text=True) for name in ("cjb2", "ddjvu")
    ]
    number = re.search(r"DjVuLibre-(\d+(\.\d+)+)", usages[0].stdout + usages[0].stderr)
    return f"DjVuLibre {number[1] if number else 'of unknown version'}"


def djvu(pixels: Array, scratch: Path) -> list[Setting]:
    """Lossless JB2, which codes each connected shape against a similar earlier one."""
    return [programs(["cjb2", "-lossless"], ["ddjvu", "-format=pbm"], pixels, scratch / "djvu")]


def group4(pixels: Array, _: Path) -> list[Setting]:
    def decode(data: bytes) -> Image.Image:
        image = Image.open(io.BytesIO(data))
        image.load()
        return image

    encode = partial(saved, pixels, "TIFF", compression="group4", strip_size=1 << 30)
    return [Setting(encode, decode, lambda image: same_samples(pixels, np.asarray(image)))]


def oxipng(pixels: Array, _: Path) -> list[Setting]:
    """Level 2, from an ordinary PNG; libpng decodes."""
    png = saved(pixels, "PNG") if is_bilevel(pixels) else imagecodecs().png_encode(widened(pixels))
    encode = partial(import_module("oxipng").optimize_from_memory, png, level=2)
    return [Setting(encode, imagecodecs().png_decode, partial(same_picture, widened(pixels)))]


def jpeg_xl(pixels: Array, _: Path) -> list[Setting]:
    pixels = widened(pixels)
    encode = partial(imagecodecs().jpegxl_encode, pixels, lossless=True, effort=7, numthreads=1)
    return [Setting(encode, partial(imagecodecs().jpegxl_decode, numthreads=1), partial(same_samples, pixels))]


def webp(pixels: Array, _: Path) -> list[Setting]:
    pixels = widened(pixels)
    colours = np.dstack(rgba(pixels)[: 3 if bands(pixels) % 2 else 4])
    encode = partial(imagecodecs().webp_encode, colours, lossless=True, level=90, method=4, numthreads=1)
    return [Setting(encode, imagecodecs().webp_decode, partial(same_picture, pixels))]


def jpeg_ls(pixels: Array, _: Path) -> list[Setting]:
    pixels = widened(pixels)
    encode = partial(imagecodecs().jpegls_encode, pixels, level=0)
    return [Setting(encode, imagecodecs().jpegls_decode, partial(same_samples, pixels))]


def lerc(pixels: Array, _: Path) -> list[Setting]:
    """Followed by Zstandard, as GDAL offers it."""
    pixels, codecs = widened(pixels), imagecodecs()
    return [
        Setting(
            lambda: bytes(codecs.zstd_encode(codecs.lerc_encode(pixels, level=0), level=9)),
            lambda data: codecs.lerc_decode(codecs.zstd_decode(data)),
            partial(same_samples, pixels),
        )
    ]


def crackle(pixels: Array, _: Path) -> list[Setting]:
    """Three orders of its Markov model, each alone and followed by LZMA."""
    module, volume = import_module("crackle"), np.asfortranarray(packed(widened(pixels))[..., None])

    def setting(order: int, pack: Callable[[bytes], bytes], unpack: Callable[[bytes], bytes]) -> Setting:
        return Setting(
            lambda: pack(module.compress(volume, markov_model_order=order, parallel=1)),
            lambda data: module.decompress(unpack(data), parallel=1),
            partial(same_samples, volume),
        )

    pack = partial(lzma.compress, format=lzma.FORMAT_ALONE)
    return [way for order in (0, 3, 5) for way in (setting(order, bytes, bytes), setting(order, pack, lzma.decompress))]


PEERS = [
    Codec("jbig", "JBIG", jbig_version, is_bilevel, jbig),
    Codec(
        "djvu", "DjVu", djvu_version, lambda pixels: is_bilevel(pixels) and max(pixels.shape) <= DJVU_LONGEST_SIDE, djvu
    ),
    Codec("g4", "Group 4", lambda: f"libtiff {features.version('libtiff')}", is_bilevel, group4),
    Codec(
        "oxipng",
        "oxipng",
        lambda: f"pyoxipng {metadata.version('pyoxipng')} and {imagecodecs().png_version()}",
        is_picture,
        oxipng,
    ),
    Codec(
        "webp",
        "WebP",
        lambda: imagecodecs().webp_version(),
        lambda pixels: is_picture(pixels) and pixels.itemsize == 1 and max(pixels.shape) <= WEBP_LONGEST_SIDE,
        webp,
    ),
    Codec(
        "jxl",
        "JPEG XL",
        lambda: imagecodecs().jpegxl_version(),
        lambda pixels: is_picture(pixels) or (pixels.dtype == np.float32 and bands(pixels) <= 4),
        jpeg_xl,
    ),
    Codec("jpegls", "JPEG-LS", lambda: imagecodecs().jpegls_version(), is_picture, jpeg_ls),
    Codec(
        "lerc",
        "LERC",
        lambda: imagecodecs().lerc_version(),
        lambda pixels: pixels.dtype not in (np.int64, np.uint64),
        lerc,
    ),
    Codec(
        "crackle",
        "crackle",
        lambda: f"crackle {metadata.version('crackle-codec')}",
        lambda pixels: is_picture(pixels) or (pixels.ndim == 2 and pixels.dtype.kind == "u"),
        crackle,
    ),
]
