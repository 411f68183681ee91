"""Measures qtc.compare on folders of .qt files, beside Pillow and numpy.bincount on the same label maps as PNG.

Each folder's PNGs are the truths, and a prediction is its truth moved by a few pixels. Both sides start from files.
Times are the processor time on one thread, the least of several turns that the two sides take alternately.
"""

import argparse
import os
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from PIL import Image

import qtc

TURNS = 7
SHIFT = (2, 5)


def seconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def score_pngs(truths: list[Path], found: Path, classes: int) -> float:
    """The mean IoU, as evaluation scripts find it."""
    counts = np.zeros(classes * classes, np.int64)
    for path in truths:
        with Image.open(path) as truth, Image.open(found / path.name) as guess:
            pairs = np.asarray(truth).astype(np.intp) * classes + np.asarray(guess)
        counts += np.bincount(pairs.ravel(), minlength=len(counts))
    matrix = counts.reshape(classes, classes)
    either = matrix.sum(0) + matrix.sum(1) - matrix.diagonal()
    return float((matrix.diagonal()[either > 0] / either[either > 0]).mean())


def measure(truths: list[Path], scratch: Path, fast: bool) -> tuple[float, float]:
    """The seconds that qtc takes, and those that Pillow and NumPy do."""
    for name in ("png", "truths", "found"):
        (scratch / name).mkdir()
    classes = 0
    for path in truths:
        truth = qtc.read(path)
        if truth.ndim != 2 or truth.max() > 255:
            raise SystemExit(f"{path} is not a label map of one byte a pixel; name another folder")
        guess, classes = np.roll(truth, SHIFT, (0, 1)), max(classes, int(truth.max()) + 1)
        Image.fromarray(guess).save(scratch / "png" / path.name)
        qtc.write(scratch / "truths" / f"{path.stem}.qt", truth, fast=fast)
        qtc.write(scratch / "found" / f"{path.stem}.qt", guess, fast=fast)

    def ours() -> float:
        return qtc.compare(scratch / "truths", scratch / "found").mean_iou

    def theirs() -> float:
        return score_pngs(truths, scratch / "png", classes)

    assert abs(ours() - theirs()) < 1e-12
    turns = [(seconds(ours), seconds(theirs)) for _ in range(TURNS)]
    return min(turn[0] for turn in turns), min(turn[1] for turn in turns)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="+", type=Path, help="a folder of PNG label maps")
    folders = parser.parse_args().folders
    # qtc starts its threads when it first needs them.
    os.environ["RAYON_NUM_THREADS"] = "1"
    print(f"{'':24}{'effort':>8}{'pairs':>8}{'qtc, ms':>12}{'Pillow, ms':>12}{'speed':>8}")
    for folder in folders:
        if not (truths := sorted(folder.glob("*.png"))):
            parser.error(f"{folder} has no PNG files")
        for effort in ("default", "fast"):
            with tempfile.TemporaryDirectory() as scratch:
                ours, theirs = measure(truths, Path(scratch), fast=effort == "fast")
            times = f"{1000 * ours:12.1f}{1000 * theirs:12.1f}{theirs / ours:8.2f}"
            print(f"{folder.name:24}{effort:>8}{len(truths):8}{times}")


if __name__ == "__main__":
    main()
