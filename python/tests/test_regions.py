"""Regions, pieces and rasterized polygons, against NumPy."""

import json

import numpy as np
import pytest

import qtc


def square(left, top, side, **properties):
    ring = [[left, top], [left + side, top], [left + side, top + side], [left, top + side], [left, top]]
    return {"type": "Feature", "properties": properties, "geometry": {"type": "Polygon", "coordinates": [ring]}}


@pytest.mark.parametrize("shape", [(1, 1), (37, 1100), (5, 9, 11)])
@pytest.mark.parametrize("dtype", [bool, np.uint8, np.int32, np.float32])
def test_regions_are_what_numpy_counts(shape, dtype, tmp_path):
    labels, zones = np.random.default_rng(1).integers(0, 4, (2, *shape)).astype(dtype)
    stack = len(shape) == 3
    qtc.write(tmp_path / "a.qt", labels, stack=stack)
    for source in (labels, tmp_path / "a.qt", qtc.encode(labels, stack=stack)):
        found = qtc.regions(source, zones)
        assert list(zip(found.zone, found.value, strict=True)) == sorted(set(zip(zones.flat, labels.flat, strict=True)))
        for row in range(len(found)):
            places = np.argwhere((labels == found.value[row]) & (zones == found.zone[row]))[:, ::-1]
            assert found.area[row] == len(places) and np.allclose(found.centroid[row], places.mean(0))
            assert found.bbox[row].tolist() == [*places.min(0), *(np.ptp(places, axis=0) + 1)]
    alone = qtc.regions(labels)
    assert np.array_equal([alone.value, alone.area], np.unique(labels, return_counts=True))
    assert alone.zone is None and alone.map_area is None


def test_values_keep_their_bands_and_all_their_bits():
    assert qtc.regions(np.full((2, 2, 3), (1, 2, 3), np.uint8)).value.tolist() == [[1, 2, 3]]
    assert qtc.regions(np.array([[2**64 - 1, 3]], np.uint64)).value.tolist() == [3, 2**64 - 1]
    with pytest.warns(UserWarning, match="1 pixel is left out"):
        assert qtc.regions([[np.nan]]).bbox.shape == (0, 4)


def test_a_world_file_gives_map_areas_and_an_extent(tmp_path):
    for name, left in (("a", 5000), ("b", 5020)):
        qtc.write(tmp_path / f"{name}.png", np.array([[1, 1, 2, 2]], np.uint8))
        (tmp_path / f"{name}.pgw").write_text(f"10\n0\n0\n-10\n{left}\n9000\n")
    with pytest.raises(ValueError, match='extent="union"'):
        qtc.regions(tmp_path / "a.png", tmp_path / "b.png")
    with pytest.warns(UserWarning, match="names no coordinate system"):
        found = qtc.regions(tmp_path / "a.png", tmp_path / "b.png", extent="intersection")
    assert (found.zone.tolist(), found.value.tolist(), found.map_area.tolist()) == ([1], [2], [200])
    assert qtc.rasterize(square(4995, 8990, 20, id=3), like=tmp_path / "a.png", property="id").tolist() == [
        [3, 3, 0, 0]
    ]


def test_objects_that_touch_stay_apart():
    found = qtc.components([[7, 7, 3, 0], [0, 0, 0, 3]])
    assert found.labels.tolist() == [[1, 1, 2, 0], [0, 0, 0, 3]] and found.value.tolist() == [7, 3, 3]
    assert qtc.components([[7, 3, 0], [0, 0, 3]], 8, min_area=2).bbox.tolist() == [[1, 0, 2, 2]]
    diagonal = np.eye(6, dtype=bool)[:, :, None] & np.eye(6, dtype=bool)
    assert [len(qtc.components(diagonal, count)) for count in (None, 18, 26)] == [6, 6, 1]
    assert np.array_equal(qtc.components(diagonal, 26).labels, diagonal)
    with pytest.raises(ValueError, match="no voxels"):
        qtc.components([[1]], 6)


def test_later_features_lie_on_top(tmp_path):
    features = [square(0, 0, 2, id=np.int64(300), kind="a"), square(1, 0, 2, id=5, kind="b")]
    assert qtc.rasterize(features, (1, 4), property="id").tolist() == [[300, 5, 5, 0]]
    assert qtc.rasterize(features, (1, 4), property="id", where={"kind": "a"}, nodata=-1).tolist() == [
        [300, 300, -1, -1]
    ]
    assert qtc.rasterize(features, (1, 2), bounds=(2, 0, 4, 1), where={"id": [5, 6]}).tolist() == [[True, False]]
    (tmp_path / "a.geojson").write_text(json.dumps([square(0, 0, 1, name="Rome")]))
    with pytest.raises(ValueError, match=r'a\.geojson: feature 0 \("Rome"\).*no property "id"'):
        qtc.rasterize(tmp_path / "a.geojson", (1, 1), property="id")
