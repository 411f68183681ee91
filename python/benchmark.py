"""Measures qtc beside Pillow, pycocotools and Zarr's Zstandard, on folders of images and on COCO files.

Images of at most two values are timed as masks; the others as label maps, which are also stored in Zarr. Times are the
processor time of all threads, the least of several turns that the two sides take alternately.
"""

import argparse
import io
import json
import sys
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from statistics import geometric_mean
from typing import Any

import numpy as np
import zarr
from numpy.typing import NDArray
from PIL import Image
from pycocotools import mask as coco

import qtc

TURNS = 3
TURN_SECONDS = 0.005
# The side of an IoU matrix, and the most of that side that are timed.
MATRICES = {20: 5, 100: 1}
# Sets of new masks for each turn, so that a turn is long enough to time.
FRESH_SETS = 10
CHUNKS = (1024, 1024)

# The name of a row, and the ratio that one input gives.
Ratios = Iterator[tuple[str, float]]


def seconds(work: Callable[[], object]) -> float:
    start, calls = time.process_time(), 0
    while (spent := time.process_time() - start) < TURN_SECONDS:
        work()
        calls += 1
    return spent / calls


def speedup(ours: Callable[[], object], theirs: Callable[[], object]) -> float:
    turns = [(seconds(ours), seconds(theirs)) for _ in range(TURNS)]
    return min(turn[1] for turn in turns) / min(turn[0] for turn in turns)


def to_png(array: NDArray[Any]) -> bytes:
    file = io.BytesIO()
    Image.fromarray(array).save(file, "PNG")
    return file.getvalue()


def beside_pillow(array: NDArray[Any], kind: str) -> Ratios:
    png = to_png(array)
    for effort, fast in (("fast", True), ("default", False)):
        encode = partial(qtc.encode, array, fast=fast)
        decode = partial(qtc.decode, encode())
        assert np.array_equal(decode(), array)
        name = f"{effort}, {kind}: speed over Pillow's PNG"
        yield f"encode, {name}", speedup(encode, lambda: to_png(array))
        yield f"decode, {name}", speedup(decode, lambda: np.asarray(Image.open(io.BytesIO(png))))


def beside_pycocotools(rows: NDArray[np.uint8]) -> Ratios:
    columns = np.asfortranarray(rows)
    mask, rle = qtc.Mask.from_array(rows), coco.encode(columns)
    assert mask.to_rle() == rle
    # pycocotools takes only Fortran order, and is not charged for the conversion.
    kind = "speed over pycocotools"
    yield f"from_array, C order: {kind}", speedup(lambda: qtc.Mask.from_array(rows), lambda: coco.encode(columns))
    yield f"from_array, F order: {kind}", speedup(lambda: qtc.Mask.from_array(columns), lambda: coco.encode(columns))
    yield f"to_array: {kind}", speedup(mask.to_array, lambda: coco.decode(rle))


def zarr_bytes(labels: NDArray[Any], **codecs: Any) -> int:
    store: dict[str, Any] = {}
    zarr.create_array(store, shape=labels.shape, dtype=labels.dtype, chunks=CHUNKS, **codecs)[:] = labels
    return sum(len(chunk) for key, chunk in store.items() if key != "zarr.json")


def measure_image(path: Path) -> Ratios:
    try:
        array = qtc.read(path)
    except (OSError, ValueError) as error:
        print(f"skipped {error}", file=sys.stderr)
        return
    if array.ndim != 2:
        print(f"skipped {path}: it has several bands", file=sys.stderr)
    elif ((array == array.min()) | (array == array.max())).all():
        mask = array > array.min()
        yield from beside_pillow(mask, "booleans")
        yield from beside_pillow(mask.view(np.uint8), "a mask in bytes")
        yield from beside_pycocotools(mask.view(np.uint8))
    else:
        if array.dtype in (np.uint8, np.uint16):
            yield from beside_pillow(array, "labels")
        ours = zarr_bytes(array, serializer={"name": "qtc"}, compressors=None)
        yield "Zarr: bytes as a share of Zstandard's", ours / zarr_bytes(array)


def read_coco(path: Path) -> list[Any]:
    """The run lengths in a file of annotations or of results, for the image size that has the most."""
    content = json.loads(path.read_bytes())
    if isinstance(content, list):
        content = {"images": [], "annotations": content}
    shapes = {image["id"]: (image["height"], image["width"]) for image in content["images"]}
    by_shape = defaultdict(list)
    for annotation in content["annotations"]:
        rle = annotation["segmentation"]
        if isinstance(rle, list):
            rle = coco.merge(coco.frPyObjects(rle, *shapes[annotation["image_id"]]))
        elif isinstance(rle["counts"], list):
            rle = coco.frPyObjects(rle, *rle["size"])
        by_shape[tuple(rle["size"])].append(rle)
    return max(by_shape.values(), key=len)


def to_masks(rles: list[Any]) -> list[qtc.Mask]:
    return [qtc.Mask.from_rle(rle) for rle in rles]


def measure_iou(found: list[Any], truths: list[Any]) -> Ratios:
    crowds = [0] * len(truths)

    def theirs() -> Any:
        return coco.iou(found, truths, crowds)

    def converting() -> NDArray[np.float64]:
        return qtc.iou(to_masks(found), to_masks(truths), crowds)

    def seconds_without_conversion() -> float:
        # A mask remembers its area, its box and its tree, so each call has new ones.
        sets = [(to_masks(found), to_masks(truths)) for _ in range(FRESH_SETS)]
        start = time.process_time()
        for rows, columns in sets:
            qtc.iou(rows, columns, crowds)
        return (time.process_time() - start) / FRESH_SETS

    assert np.array_equal(converting(), theirs()) and np.array_equal(qtc.iou(found, truths, crowds), theirs())
    name, kind = f"iou, {len(found)} x {len(truths)}", "speed over pycocotools"
    yield f"{name}, counting Mask.from_rle: {kind}", speedup(converting, theirs)
    yield f"{name}, given the run lengths: {kind}", speedup(lambda: qtc.iou(found, truths, crowds), theirs)
    ours, others = zip(*[(seconds_without_conversion(), seconds(theirs)) for _ in range(TURNS)], strict=True)
    yield f"{name}, without the conversion: {kind}", min(others) / min(ours)


def measure_coco(path: Path) -> Ratios:
    rles = read_coco(path)
    for side, most in MATRICES.items():
        for start in range(0, max(len(rles) - side + 1, 1), side)[:most]:
            yield from measure_iou(rles[start:][:side], rles[::-1][start:][:side])
    for mask in to_masks(rles[:100:5]):
        yield from beside_pycocotools(mask.to_array().view(np.uint8))


def measure(path: Path) -> Ratios:
    if path.is_dir():
        for file in sorted(filter(Path.is_file, path.iterdir())):
            yield from measure_image(file)
    else:
        yield from measure_coco(path) if path.suffix == ".json" else measure_image(path)


def print_ratios(source: Path, measured: Ratios) -> None:
    """A row for each name, over all the ratios that have it."""
    rows = defaultdict(list)
    for name, ratio in measured:
        rows[name].append(ratio)
    print(f"{source}\n{'':68}{'geomean':>8}{'least':>8}{'most':>8}{'inputs':>8}")
    for name, ratios in rows.items():
        print(f"{name:68}{geometric_mean(ratios):8.2f}{min(ratios):8.2f}{max(ratios):8.2f}{len(ratios):8}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("inputs", nargs="+", type=Path, help="a folder of images, an image or a COCO .json file")
    Image.MAX_IMAGE_PIXELS = None
    for path in parser.parse_args().inputs:
        if not path.exists():
            parser.error(f"there is no {path}")
        print_ratios(path, measure(path))


if __name__ == "__main__":
    main()
