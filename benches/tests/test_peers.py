"""Runs peers.py with the qtc that `cargo test` builds."""

import csv
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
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


def measure_a_page(folder, **options):
    """The rows of the table by codec, and what was said on the way."""
    y, x = np.mgrid[:50, :71]
    Image.fromarray((x % 9 < 4) & (y % 12 < 7)).save(folder / "page.png")
    table = folder / "peers.csv"
    command = [sys.executable, ROOT / "benches/peers.py", folder, "--qtc", ROOT / "target/debug/qtc", "--csv", table]
    done = subprocess.run(command, check=True, capture_output=True, text=True, **options)
    with table.open(newline="") as file:
        return {row["codec"]: row for row in csv.DictReader(file)}, done.stderr


@pytest.mark.skipif(not (shutil.which("cjb2") and shutil.which("ddjvu")), reason="DjVuLibre is not installed")
def test_djvu_is_measured_with_its_version(tmp_path):
    rows, _ = measure_a_page(tmp_path)
    assert rows["DjVu"]["version"].startswith("DjVuLibre 3.")


def test_djvu_is_left_out_with_a_word_if_it_is_missing(tmp_path):
    rows, said = measure_a_page(tmp_path, env=os.environ | {"PATH": str(tmp_path)})
    assert "qtc" in rows
    assert "DjVu" not in rows
    assert "DjVu is missing" in said
