"""Masks against NumPy and pycocotools."""

import copy
import json
import operator
import pickle

import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view
from pycocotools import mask as coco

import qtc
from qtc import Mask

SHAPES = [(1, 1), (1, 70), (70, 1), (64, 64), (65, 129), (200, 1100)]


def blobs(shape, seed=0):
    dice, array = np.random.default_rng(seed), np.zeros(shape, bool)
    for _ in range(3):
        top, left = dice.integers(shape)
        array[top : top + dice.integers(1, 150), left : left + dice.integers(1, 150)] ^= True
    return array


def coco_rle(array):
    return coco.encode(np.asfortranarray(array, np.uint8))


@pytest.mark.parametrize("shape", SHAPES)
def test_any_array_is_set_where_it_is_not_zero(shape):
    array = blobs(shape) ^ (np.random.default_rng(0).random(shape) < 0.001)
    for typed in [array, array * np.uint8(128), (array * 256).astype(">i8"), array * -0.5]:
        for view in [typed, typed.T, np.asfortranarray(typed), typed[::-1, ::2], typed.T[::2, ::-1]]:
            back = Mask.from_array(view).to_array()
            assert back.dtype == bool
            np.testing.assert_array_equal(back, view != 0, strict=True)


@pytest.mark.parametrize("shape", SHAPES)
def test_set_operations_are_numpys(shape):
    a, b = blobs(shape, 1), blobs(shape, 2)
    first, second = Mask.from_array(a), Mask.from_array(b)
    pairs = [(first | second, a | b), (first & second, a & b), (first ^ second, a ^ b), (first - second, a & ~b)]
    for mask, array in [*pairs, (~first, ~a)]:
        assert mask == Mask.from_array(array)
        assert (mask.area, mask.shape, bool(mask)) == (array.sum(), shape, array.any())


@pytest.mark.parametrize("shape", SHAPES)
def test_run_lengths_and_boxes_are_those_of_pycocotools(shape):
    for array in [blobs(shape), ~blobs(shape), np.zeros(shape, bool), np.ones(shape, bool)]:
        mask, rle = Mask.from_array(array), coco_rle(array)
        assert mask.to_rle() == rle
        assert list(mask.bbox) == list(coco.toBbox(rle))
        runs = np.diff(np.flatnonzero(np.diff(array.ravel("F"), prepend=False)), prepend=0, append=array.size)
        for counts in [rle["counts"], rle["counts"].decode(), runs, runs.tolist()]:
            assert Mask.from_rle({"size": shape, "counts": counts}) == mask


@pytest.mark.parametrize(
    "rle",
    [{}, [[0, 0, 1, 1, 0, 1]], {"size": [2], "counts": [2]}, {"size": [-1, 2], "counts": [2]}]
    + [{"size": [0, 0], "counts": []}, {"size": [2**31, 1], "counts": [2**31]}]
    + [{"size": [2, 2], "counts": counts} for counts in [[3], [5, -1], [1.5, 2.5], "é", "", None]],
)
def test_bad_run_lengths_are_refused(rle):
    with pytest.raises(ValueError):
        Mask.from_rle(rle)


@pytest.mark.parametrize("array", [np.zeros(3), np.zeros((0, 3)), np.zeros((2, 2, 2)), [["a"]]])
def test_an_array_that_is_no_mask_is_refused(array):
    with pytest.raises(ValueError):
        Mask.from_array(array)


def test_iou_is_that_of_pycocotools():
    shape = (150, 300)
    arrays = [blobs(shape, seed) for seed in range(10)] + [np.zeros(shape, bool), np.ones(shape, bool)]
    masks, rles = [Mask.from_array(array) for array in arrays], [coco_rle(array) for array in arrays]
    for crowds in [[0] * 9, [1] * 9, [0, 1, 1] * 3]:
        np.testing.assert_array_equal(qtc.iou(masks, masks[3:], crowds), coco.iou(rles, rles[3:], crowds), strict=True)
    np.testing.assert_array_equal(qtc.iou(masks, masks), qtc.iou(masks, masks, iscrowd=np.zeros(12)))
    assert [qtc.iou(*lists).shape for lists in [([], masks), (masks, []), ([], [])]] == [(0, 12), (12, 0), (0, 0)]
    with pytest.raises(ValueError, match="iscrowd"):
        qtc.iou(masks, masks, [0])
    with pytest.raises(TypeError, match="from_array"):
        qtc.iou(arrays, arrays)


def test_masks_of_different_shapes_do_not_combine():
    a, b = Mask.from_array(np.zeros((2, 3))), Mask.from_array(np.zeros((3, 2)))
    assert a != b
    for combine in [operator.or_, operator.and_, operator.xor, operator.sub, lambda a, b: qtc.iou([a], [b])]:
        with pytest.raises(ValueError, match="same size"):
            combine(a, b)
    with pytest.raises(TypeError):
        a | np.zeros((2, 3), bool)


def test_copies_are_equal_and_hash_alike():
    for array in [blobs((70, 1100)), np.zeros((3, 3)), np.ones((3, 3))]:
        mask = Mask.from_array(array)
        copies = [pickle.loads(pickle.dumps(mask, protocol)) for protocol in range(pickle.HIGHEST_PROTOCOL + 1)]
        assert {*copies, copy.deepcopy(mask), ~~mask, ~mask} == {mask, ~mask}


def test_bytes_are_those_of_the_array():
    array = blobs((70, 1100))
    mask = Mask.from_array(array)
    assert mask.to_bytes() == qtc.encode(array)
    assert Mask.from_bytes(qtc.encode(array * np.uint8(255))) == mask


def test_a_terapixel_needs_no_array():
    mask = ~Mask.from_rle({"size": [1 << 20, 1 << 20], "counts": [1 << 40]})
    assert pickle.loads(pickle.dumps(mask)).area == 1 << 40
    with pytest.raises(ValueError, match="max_bytes"):
        mask.to_array()


def test_components_follow_connectivity():
    mask = Mask.from_array([[1, 1, 0, 0, 1], [0, 0, 1, 0, 1]])
    assert [part.bbox for part in mask.components()] == [(0, 0, 2, 1), (4, 0, 1, 2), (2, 1, 1, 1)]
    assert [part.area for part in mask.components(8)] == [3, 2]
    assert (mask - mask).components() == []
    with pytest.raises(ValueError, match="4 or 8"):
        mask.components(6)


def test_morphology_is_that_of_a_sliding_square():
    def dilate(array):
        return sliding_window_view(np.pad(array, 2), (5, 5)).any((2, 3))

    def erode(array):
        return ~dilate(~array)

    array = blobs((90, 140)) ^ (np.random.default_rng(0).random((90, 140)) < 0.01)
    mask = Mask.from_array(array)
    wanted = [dilate(array), erode(array), dilate(erode(array)), erode(dilate(array))]
    assert [mask.dilate(2), mask.erode(2), mask.open(2), mask.close(2)] == [Mask.from_array(one) for one in wanted]
    assert mask.dilate(2**32 - 1).area == array.size
    with pytest.raises(ValueError, match="radius"):
        mask.dilate(-1)


def test_a_list_of_run_lengths_is_their_union():
    parts = coco.frPyObjects([[1, 1, 5, 1, 5, 5, 1, 5], [3, 3, 8, 3, 8, 7, 3, 7]], 9, 12)
    assert Mask.from_rle(parts).to_rle() == coco.merge(parts)
    assert Mask.from_rle(parts).area == 32
    with pytest.raises(ValueError, match="empty list"):
        Mask.from_rle([])
    with pytest.raises(ValueError, match="same size"):
        Mask.from_rle([*parts, {"size": [1, 1], "counts": [1]}])


@pytest.mark.parametrize("order", "CF")
def test_an_array_of_one_band_is_a_mask(order):
    array = blobs((65, 129))
    assert Mask.from_array(np.array(array[:, :, None], order=order)) == Mask.from_array(array)


def test_counts_come_as_text_or_as_a_list_for_json():
    mask = Mask.from_array([[0, 1], [1, 1]])
    assert mask.to_rle(counts="str") == {"size": [2, 2], "counts": "13"}
    assert mask.to_rle(counts="list") == {"size": [2, 2], "counts": [1, 3]}
    assert Mask.from_rle(json.loads(json.dumps((~mask).to_rle(counts="list")))) == ~mask
    with pytest.raises(ValueError, match="counts cannot be"):
        mask.to_rle(counts="array")


@pytest.mark.parametrize("name", ["dilate", "erode", "open", "close"])
def test_morphology_stays_within_the_limit(name):
    side = 1 << 30
    dot = Mask.from_rle({"size": [side, side], "counts": [side * side // 2 + side // 2, 1, side * (side - 1) // 2 - 1]})
    with pytest.raises(ValueError, match="max_bytes"):
        getattr(~dot if name in ("erode", "open") else dot, name)(100_000_001, max_bytes=1 << 20)
