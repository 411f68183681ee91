"""Runs peers.py with the qtc that `cargo test` builds."""

import csv
import subprocess
import sys
from pathlib import Path

import numpy as np
from PIL import Image

ROOT = Path(__file__).parents[2]
COLOURS = np.array([[200, 30, 10], [200, 30, 90], [0, 255, 0], [7, 7, 7]], np.uint8)


def test_masks_and_label_maps_in_colour_meet_the_specialists(tmp_path):
    y, x = np.mgrid[:96, :128]
    labels = (x // 19 + y // 23) % len(COLOURS)
    images = {"grey mask": (labels % 2).astype(np.uint8), "colour mask": COLOURS[labels % 2], "labels": COLOURS[labels]}
    for name, pixels in images.items():
        Image.fromarray(pixels).save(tmp_path / f"{name}.png")
    table = tmp_path / "peers.csv"
    command = [sys.executable, ROOT / "benches/peers.py", tmp_path, "--qtc", ROOT / "target/debug/qtc", "--csv", table]
    subprocess.run(command, check=True)

    with table.open(newline="") as file:
        sizes = {(row["image"], row["codec"]): int(row["bytes"]) for row in csv.DictReader(file)}
    for codec in ("qtc", "Group 4", "crackle"):
        assert sizes["colour mask.png", codec] == sizes["grey mask.png", codec]
    assert ("labels.png", "Group 4") not in sizes
    assert sizes["labels.png", "crackle"] > sizes["colour mask.png", "crackle"]
