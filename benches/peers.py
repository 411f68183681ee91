"""Measures qtc beside other lossless codecs, on one thread, and prints Markdown tables.

    pip install -r benches/requirements.txt
    python benches/peers.py masks/ scans/ --csv peers.csv --plot peers.svg
    python benches/peers.py --csv peers.csv --plot peers.svg     # again, without measuring

Each folder is one class. Every codec gets the same samples, without palette or metadata, and must give them back.
qtc, JBIG-KIT and DjVu are timed as whole processes on uncompressed files, and the others as library calls.
Those files go in TMPDIR, which is best in memory.
"""

import argparse
import math
import re
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import TypeVar

import numpy as np
from peer_codecs import PEERS, Array, Codec, Setting, is_picture, packed, qtc_codecs, run
from peer_report import Measurement, draw, read_csv, tables, write_csv

T = TypeVar("T")

MOST_RUNS = 5
# A call is not repeated once it has had this long.
ENOUGH_SECONDS = 0.2
IMAGE_SUFFIX = re.compile(r"\.(bmp|gif|jpe?g|npy|p[abgnp]m|png|qoi|tga|tiff?|webp)", re.IGNORECASE)


def quickest(call: Callable[[], T], runs: int = MOST_RUNS) -> tuple[T, float]:
    """The call's result, and its shortest time in seconds."""
    times: list[float] = []
    while True:
        start = time.perf_counter()
        result = call()
        times.append(time.perf_counter() - start)
        if len(times) == runs or sum(times) >= ENOUGH_SECONDS:
            return result, min(times)


def load(qtc: Path, image: Path, scratch: Path) -> Array:
    """An image's samples, in the form that most peers can hold. Two colours become booleans, true for the rarer."""
    run(qtc, "decode", image.absolute(), "-o", scratch / "loaded.npy")
    pixels: Array = np.load(scratch / "loaded.npy")
    labels = packed(pixels) if is_picture(pixels) else pixels
    low, high = labels.min(), labels.max()
    if labels.ndim == 2 and ((is_high := labels == high) | (labels == low)).all():
        pixels = is_high if 2 * np.count_nonzero(is_high) <= labels.size else ~is_high
    elif pixels.dtype.kind in "iu" and pixels.dtype not in (np.uint8, np.uint16) and int(high) - int(low) < 1 << 16:
        pixels = (pixels - low).astype(f"u{pixels.itemsize}").astype(np.uint16)
    return pixels


def measure(settings: list[Setting]) -> tuple[int, float, float]:
    """The bytes, and the seconds to encode and to decode, of the setting that gives the smallest file."""
    tried = ((*quickest(setting.encode, runs=1), setting) for setting in settings)
    data, encode_seconds, setting = min(tried, key=lambda trial: len(trial[0]))
    if encode_seconds < ENOUGH_SECONDS:
        encode_seconds = min(encode_seconds, quickest(setting.encode, MOST_RUNS - 1)[1])
    decoded, decode_seconds = quickest(partial(setting.decode, data))
    if not setting.is_exact(decoded):
        raise ValueError("the round trip changed the pixels")
    return len(data), encode_seconds, decode_seconds


def installed(codecs: list[Codec]) -> Iterator[tuple[Codec, str]]:
    """The codecs that can be run, with their versions."""
    for codec in codecs:
        try:
            yield codec, codec.version()
        except (ImportError, FileNotFoundError) as error:
            print(f"{codec.name} is missing ({error}); see benches/requirements.txt", file=sys.stderr)


def measure_folders(qtc: Path, folders: list[Path], skips: dict[str, float], scratch: Path) -> Iterator[Measurement]:
    """Every codec on every image that it can hold. A peer that fails is left out, but qtc may not fail."""
    codecs = list(installed([*qtc_codecs(qtc), *PEERS]))
    for folder in folders:
        for image in sorted(path for path in folder.rglob("*") if IMAGE_SUFFIX.fullmatch(path.suffix)):
            print(image, file=sys.stderr)
            pixels = load(qtc, image, scratch)
            area = pixels.shape[0] * pixels.shape[1]
            for codec, version in codecs:
                if not codec.holds(pixels) or area > 1e6 * skips.get(codec.key, math.inf):
                    continue
                try:
                    figures = measure(codec.settings(pixels, scratch))
                except (RuntimeError, ValueError, OSError) as error:
                    if codec not in PEERS:
                        raise RuntimeError(f"{image}: {codec.name}: {error}") from error
                    print(f"  {codec.name} is left out: {error}", file=sys.stderr)
                    continue
                name = str(image.relative_to(folder))
                yield Measurement(folder.resolve().name, name, area, codec.name, version, *figures)


def skip(text: str) -> tuple[str, float]:
    """Parses PEER or PEER:MEGAPIXELS."""
    key, _, megapixels = text.partition(":")
    if key not in (peer.key for peer in PEERS):
        raise ValueError(key)
    return key, float(megapixels or 0)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folders", nargs="*", type=Path, metavar="FOLDER", help="images; with none, --csv is read")
    parser.add_argument("--qtc", type=Path, default=Path("target/release/qtc"), help="default: %(default)s")
    parser.add_argument("--csv", type=Path, required=True, help="the file of every measurement")
    parser.add_argument("--plot", type=Path, help="an .svg or .png to draw size against decoding speed in")
    keys = ", ".join(peer.key for peer in PEERS)
    about_skip = f"leave out a peer ({keys}), or only on images of more megapixels; may be repeated"
    parser.add_argument("--skip", type=skip, action="append", default=[], metavar="PEER[:MEGAPIXELS]", help=about_skip)
    options = parser.parse_args()
    if strays := [folder for folder in options.folders if not folder.is_dir()]:
        parser.error(f"{strays[0]} is not a folder")
    if len({folder.resolve().name for folder in options.folders}) < len(options.folders):
        parser.error("two folders have one name, and so would be one class")
    if options.folders and not options.qtc.is_file():
        parser.error(f"{options.qtc} is missing; run `cargo build --release`, or give --qtc")

    if options.folders:
        with tempfile.TemporaryDirectory() as scratch:
            qtc = options.qtc.absolute()
            write_csv(options.csv, measure_folders(qtc, options.folders, dict(options.skip), Path(scratch)))
    rows = read_csv(options.csv)
    print(tables(rows))
    if options.plot:
        draw(rows, options.plot)


if __name__ == "__main__":
    try:
        main()
    except (RuntimeError, ValueError, OSError) as failure:
        sys.exit(f"error: {failure}")
