"""qtc.compare, against numpy.bincount."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import qtc


def label_maps(seed, shapes):
    dice = np.random.default_rng(seed)
    return [dice.choice(np.array([0, 1, 7, 255], np.uint8), shape).repeat(3, axis=1) for shape in shapes]


def check(scores, truths, found):
    pairs = np.concatenate([(256 * a.astype(int) + b).ravel() for a, b in zip(truths, found, strict=True)])
    matrix = np.bincount(pairs, minlength=1 << 16).reshape(256, 256)
    rows, ids = matrix[[0, 1, 7]], [0, 1, 7]
    both = rows[:, ids].diagonal()
    assert (scores.classes, scores.ignored) == (ids, matrix[255].sum())
    assert_array_equal(scores.confusion, rows[:, ids])
    assert_allclose(scores.iou, both / (rows.sum(1) + rows[:, ids].sum(0) - both))
    assert_allclose([scores.mean_iou, scores.accuracy], [scores.iou.mean(), both.sum() / rows.sum()])


@pytest.mark.parametrize("seed", range(3))
def test_every_form_of_a_data_set_scores_alike(seed, tmp_path):
    shapes = [(9, 5), (4, 20), (30, 2)]
    truths, found = label_maps(seed, shapes), label_maps(seed + 9, shapes)
    (tmp_path / "truths").mkdir()
    for name, truth in zip("abc", truths, strict=True):
        qtc.write(tmp_path / "truths" / f"{name}.png", truth)
    named = {f"{name}.npy": found["abc".index(name)].astype(np.int64) for name in "cab"}
    qtc.write(tmp_path / "found.qt", named)
    check(qtc.compare(truths, found, ignore=255), truths, found)
    for ours in (tmp_path / "truths", dict(zip("abc", truths, strict=True))):
        for theirs in (named, str(tmp_path / "found.qt"), qtc.open(tmp_path / "found.qt")):
            check(qtc.compare(ours, theirs, ignore=[255, 254]), truths, found)
    check(qtc.compare(tmp_path / "truths" / "a.png", found[0], ignore="250.."), truths[:1], found[:1])
    with pytest.warns(UserWarning, match="natural order"):
        check(qtc.compare(tmp_path / "truths", found, ignore=np.uint8(255)), truths, found)


def test_a_batch_is_pages_and_a_short_last_axis_is_a_colour():
    truths, found = (np.stack(label_maps(seed, [(6, 4)] * 5)) for seed in (1, 2))
    check(qtc.compare(truths[:, None], found, ignore=255), truths, found)
    colours = np.array([[[1, 2, 3], [4, 5, 6]]], np.uint8)
    assert qtc.compare(colours, colours, ignore="1:2:3").classes == [(4, 5, 6)]
    assert qtc.compare(colours, colours, stack=True).classes == [1, 2, 3, 4, 5, 6]
    assert qtc.compare([[-3, 2**62 + 1]], [[-3, 0]]).classes == [-3, 0, 2**62 + 1]
    assert qtc.compare([[1]], [[2]], ignore=1).mean_iou == 1


def test_what_does_not_pair_is_refused_by_name(tmp_path):
    small, large = np.zeros((2, 2), int), np.zeros((2, 3), int)
    with pytest.raises(ValueError, match=r"b in `truths` has no partner"):
        qtc.compare({"a": small, "b": small}, {"a": small})
    with pytest.raises(ValueError, match=r"a\.png in `found` is 3 x 2"):
        qtc.compare({"a": small}, {"a.png": large})
    with pytest.raises(FileNotFoundError):
        qtc.compare(tmp_path / "nothing", small)
