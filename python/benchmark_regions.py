"""Measures qtc.regions on .qt files beside Pillow and scipy.ndimage on PNGs, over folders of label maps.

Both sides start from a file and give each value's area, box and centroid. Times are the processor time of all threads,
the least of several turns that the sides take alternately. Set RAYON_NUM_THREADS=1 for one thread.
"""

import argparse
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from benchmark import Ratios, print_ratios, speedup
from numpy.typing import NDArray
from PIL import Image
from scipy import ndimage

import qtc


def areas_and_boxes(png: Path) -> tuple[NDArray[Any], NDArray[np.intp], list[Any]]:
    with Image.open(png) as image:
        labels = np.asarray(image)
    # find_objects passes over 0.
    return labels, np.bincount(labels.ravel()), ndimage.find_objects(labels.astype(np.int32) + 1)


def with_scipy(png: Path) -> tuple[NDArray[Any], ...]:
    labels, areas, boxes = areas_and_boxes(png)
    values = np.flatnonzero(areas)
    centroids = np.array(ndimage.center_of_mass(np.ones(labels.shape, np.uint8), labels, values))
    corners = [(xs.start, ys.start, xs.stop - xs.start, ys.stop - ys.start) for ys, xs in filter(None, boxes)]
    return values, areas[values], np.array(corners), centroids[:, ::-1]


def measure(png: Path, scratch: Path) -> Ratios:
    labels = qtc.read(png)
    if labels.ndim != 2:
        print(f"skipped {png}: it has several bands", file=sys.stderr)
        return
    packed = scratch / "labels.qt"
    qtc.write(packed, labels)
    found = qtc.regions(packed)
    assert all(map(np.allclose, (found.value, found.area, found.bbox, found.centroid), with_scipy(png)))
    yield "speed over Pillow and scipy.ndimage", speedup(lambda: qtc.regions(packed), lambda: with_scipy(png))
    yield "the same, where SciPy finds no centroids", speedup(lambda: qtc.regions(packed), lambda: areas_and_boxes(png))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="+", type=Path, help="a folder of label maps as PNGs, at any depth")
    Image.MAX_IMAGE_PIXELS = None
    for folder in parser.parse_args().folders:
        if not (pngs := sorted(folder.rglob("*.png"))):
            parser.error(f"there is no PNG in {folder}")
        with tempfile.TemporaryDirectory() as scratch:
            print_ratios(folder, (ratio for png in pngs for ratio in measure(png, Path(scratch))))


if __name__ == "__main__":
    main()
