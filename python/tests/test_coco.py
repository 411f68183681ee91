"""COCO's polygons, run lengths and whole files, against pycocotools."""

import json

import numpy as np
import pytest
from pycocotools import mask as coco

import qtc
from qtc import Mask


def any_polygon(dice, shape):
    """Near the image or far around it, on a grid that makes ties or on none, and at times with repeated points."""
    reach = dice.choice([0, 0.3, 3, 30])
    points = dice.uniform(-reach, 1 + reach, (dice.integers(3, 10), 2)) * shape[::-1]
    if parts := dice.choice([0, 1, 2, 5, 10, 100]):
        points = np.round(points * parts) / parts
    if dice.random() < 0.3:
        points = np.stack([dice.choice(points[:, axis], len(points)) for axis in (0, 1)], axis=1)
    return points.ravel().tolist()


def any_annotation(dice, shape):
    polygons = [any_polygon(dice, shape) for _ in range(dice.integers(1, 4))]
    return polygons, coco.merge(coco.frPyObjects(polygons, *shape))


@pytest.mark.parametrize("seed", range(4))
def test_polygons_have_the_pixels_of_pycocotools(seed):
    dice = np.random.default_rng(seed)
    for _ in range(500):
        shape = tuple(dice.integers(1, dice.choice([5, 40, 300]), 2).tolist())
        polygons, wanted = any_annotation(dice, shape)
        assert Mask.from_polygons(polygons, shape) == Mask.from_rle(wanted), (polygons, shape)


def test_polygons_may_be_arrays_or_empty_and_bad_ones_are_refused():
    assert Mask.from_polygons([np.array([[1, 2], [5, 2], [5, 6], [1, 6]])], (9, 12)).bbox == (1, 2, 4, 4)
    assert not Mask.from_polygons([], (9, 12)) and not Mask.from_polygons([[], [1, 1, 5, 7]], (9, 12))
    for polygons, words in [([[1, 2, 3]], "odd"), ([1, 2, 3, 4], "list of polygons"), ([[0, np.inf]], "inf")]:
        with pytest.raises(ValueError, match=words):
            Mask.from_polygons(polygons, (9, 12))
    with pytest.raises(ValueError, match="height, width"):
        Mask.from_polygons([], (9, 12, 3))


def test_iou_is_the_same_of_run_lengths_and_of_trees():
    dice = np.random.default_rng(0)
    # So many that masks change from their runs to trees on the way.
    rles = [any_annotation(dice, (70, 90))[1] for _ in range(150)]
    crowds = dice.integers(2, size=len(rles)).tolist()
    masks, trees = [Mask.from_rle(rle) for rle in rles], [~~Mask.from_rle(rle) for rle in rles]
    assert [(mask.area, mask.bbox) for mask in masks] == [(tree.area, tree.bbox) for tree in trees]
    lists, wanted = [tree.to_rle(counts="list") for tree in trees], coco.iou(rles, rles, crowds)
    for found, truths in [(rles, rles), (masks, masks), (trees, rles), (lists, trees)]:
        np.testing.assert_array_equal(qtc.iou(found, truths, crowds), wanted)
    with pytest.raises(ValueError, match="same size"):
        qtc.iou(rles, [{"size": [1, 1], "counts": "1"}])


def test_bad_run_lengths_and_a_low_limit_are_refused_at_once():
    with pytest.raises(ValueError, match="add up to"):
        Mask.from_rle({"size": [2, 3], "counts": "13"})
    with pytest.raises(ValueError, match="max_bytes"):
        Mask.from_rle({"size": [2, 3], "counts": "132"}, max_bytes=100)


def test_a_whole_file_opens_as_named_masks(tmp_path):
    about = {"id": 11, "image_id": 7, "category_id": 5, "score": 0.25}
    annotations = [{**about, "segmentation": [[1, 0, 3, 0, 3, 2, 1, 2]]}]
    path = tmp_path / "instances.json"
    path.write_text(json.dumps({"annotations": annotations, "images": [{"id": 7, "width": 3, "height": 2}]}))
    with pytest.warns(UserWarning, match="polygons become pixels"):
        pages = qtc.open(path)
    assert (pages.names, pages.annotation("11"), pages.annotation(-1)) == (["11"], about, about)
    assert pages["11"].tolist() == [[False, True, True]] * 2
    qtc.write(tmp_path / "plain.qt", pages[0])
    assert qtc.open(tmp_path / "plain.qt").annotation(0) is None
