"""Fills `.fuzz/corpus` with small sound inputs for each target. Run `cargo build` first.

The codings get a folder each, such as `corpus/pile4`, to use with `CODING=pile4`.
"""

import gzip
import subprocess
import sys
import tempfile
import zlib
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

ROOT = Path(__file__).resolve().parent.parent
QTC = sys.argv[1] if len(sys.argv) > 1 else ROOT / "target/debug/qtc"
MOST_BYTES = 2000
CHECKSUM_BYTES = 4
WORLD_FILE = "2\n0\n0\n-2\n100.5\n200.5\n"
PROJECTION = (
    'PROJCS["UTM",GEOGCS["WGS 84",DATUM["WGS_1984",SPHEROID["WGS 84",6378137,298.257223563]],UNIT["degree",0.0174533]],'
    'PROJECTION["Transverse_Mercator"],PARAMETER["central_meridian",9],UNIT["metre",1],AUTHORITY["EPSG","32632"]]'
)
AUX_XML = (
    '<PAMDataset><SRS>EPSG:4326</SRS><GeoTransform>1,2,0,3,0,-2</GeoTransform><PAMRasterBand band="1">'
    "<NoDataValue>9</NoDataValue><GDALRasterAttributeTable><FieldDefn><Name>Class</Name><Type>2</Type><Usage>2</Usage>"
    "</FieldDefn><Row><F>ice</F></Row></GDALRasterAttributeTable></PAMRasterBand></PAMDataset>"
)
CLASS_TABLE = (
    "\3\0\0\0\1\0\0\0a\0\5".ljust(32, "\0")
    + "Value\0\0\0\0\0\0N\0\0\0\0\1".ljust(32, "\0")
    + "Class\0\0\0\0\0\0C\0\0\0\0\3".ljust(32, "\0")
    + "\r 1ice"
)
COCO = (
    '{"images":[{"id":1,"width":9,"height":9}],"annotations":[{"id":7,"image_id":1,"segmentation":[[1,1,8,1,8,8]]},'
    '{"id":8,"image_id":1,"category_id":2,"segmentation":{"size":[9,9],"counts":[40,1,40]}}]}'
)
GEOJSON = (
    '{"type":"FeatureCollection","crs":{"type":"name","properties":{"name":"EPSG:4326"}},"features":[{"type":"Feature",'
    '"properties":{"id":3,"kind":"a"},"geometry":{"type":"MultiPolygon","coordinates":[[[[1,1],[9,1],[9,9],[1,1]]]]}}]}'
)


def add(folder: str, seed: bytes) -> None:
    path = ROOT / ".fuzz/corpus" / folder / f"{zlib.crc32(seed):08x}"
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(seed)


def converted(array: NDArray[np.uint8], ending: str, *flags: str) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        source, target = Path(folder, "a.npy"), Path(folder, "b." + ending)
        np.save(source, array)
        stack = ["--stack"] if array.ndim == 3 else []
        subprocess.run([QTC, "encode", source, "-o", target, *stack, *flags], check=True, capture_output=True)
        return target.read_bytes()


def volumes() -> Iterator[NDArray[np.uint8]]:
    """A mask, labels, print, a slope with grain, and noise that hardly changes."""
    dice = np.random.default_rng(1)
    z, y, x = np.mgrid[:3, :30, :120]
    rings = ((x - 40 - 2 * z) ** 2 + 9 * (y - 11) ** 2) // 500
    glyphs = [np.pad(dice.random((11, side)) < 0.7, 2) for side in (4, 6, 8)]
    letters = [glyph[(y + 2 * z - 2) % 15, (x + y // 15 + 5 * z) % glyph.shape[1]] for glyph in glyphs]
    grain = dice.integers(0, 200, (30, 120))
    yield from (volume.astype(np.uint8) for volume in (rings % 2, np.minimum(rings, 5), *letters))
    for volume in (grain + 9 * z + dice.integers(0, 4, z.shape), np.where(x == z, 0, grain), x + y + grain % 3 + z):
        yield volume[:, :12, :16].astype(np.uint8)
    yield np.stack([grain[:4, :9], np.zeros((4, 9)), grain[5:9, :9]]).astype(np.uint8)


def add_payloads(volume: NDArray[np.uint8], *flags: str) -> None:
    shape = bytes([len(volume), volume.shape[2], volume.shape[1]])
    # A bare file of this size has a header of seven bytes.
    tile = converted(volume[0], "qt", *flags)[7:-CHECKSUM_BYTES]
    add(f"tile{tile[0]}", b"\1" + shape[1:] + tile)
    stack = converted(volume, "qt", *flags)
    add("stacks", stack)
    if volume.min() == volume.max():
        return
    # The one directory ends with twice the pile's length, and the contents are as long as their last byte says.
    end = len(stack) - 2 * CHECKSUM_BYTES - 1 - stack[-CHECKSUM_BYTES - 1]
    header = 5 if stack[4] < 4 else 6 + stack[5]
    pile = stack[header + 1 + stack[header] + CHECKSUM_BYTES : end]
    add(f"pile{pile[0]}", shape + pile)


def main() -> None:
    for volume in volumes():
        for flags in (["--fast"], [], ["--best"]):
            add_payloads(volume, *flags)
            add_payloads(volume[:, :7, -60:][..., :23], *flags)
    files = [(ending, converted(next(volumes())[:, :3, 15:20], ending)) for ending in ("nii", "nrrd", "tif", "npy")]
    files += [("nii", gzip.compress(files[0][1])), ("json", COCO.encode())]
    files += [("tif", converted(next(volumes())[0], "tif", "--binarize=0", "--compression", "group4"))]
    for ending, file in files:
        for job in range(8):
            add(f"formats/{ending}", bytes([job]) + file)
    for kind, text in enumerate([WORLD_FILE, PROJECTION, AUX_XML, CLASS_TABLE]):
        add("side_cars", bytes([kind]) + text.encode())
    for padding in ("", " "):
        add("geojson", (GEOJSON + padding).encode())
    for path in ROOT.glob("fixtures/*/*.qt"):
        if len(file := path.read_bytes()) <= MOST_BYTES:
            for job in range(8):
                add("stacks" if file[3:4] == b"\2" else "container", file[:-1] + bytes([job]))


if __name__ == "__main__":
    main()
