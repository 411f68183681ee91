"""Volumes, videos and data sets: whole, a page at a time, and in a data loader's workers."""

import multiprocessing
import pickle
import struct
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from PIL import Image

import qtc

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def volume(shape, dtype="u1"):
    return np.random.default_rng(1).integers(0, 3, shape).astype(dtype)


@pytest.fixture
def data_set(tmp_path):
    """A file of named pages of several shapes and dtypes, one of them over a tile wide, and the pages."""
    images = {f"town/{number}.png": volume((9, 7)) + number for number in range(70)}
    images |= {"wide.png": volume((3, 1100), "?"), "photo.png": volume((4, 5, 3), "u2")}
    qtc.write(tmp_path / "train.qt", images)
    return tmp_path / "train.qt", images


@pytest.mark.parametrize("dtype", ["?", "u1", "i2", "u4", "i8", "f4", "f8"])
@pytest.mark.parametrize(
    "shape", [(1, 5, 11), (33, 5, 11), (3, 5, 11, 1), (3, 5, 11, 3), (2, 3, 1030), (2, 1, 3, 5, 11), (2, 3, 5, 11, 2)]
)
def test_every_dtype_and_shape_comes_back(dtype, shape):
    array = volume(shape, dtype)
    data = qtc.encode(array, stack=True)
    assert_array_equal(qtc.decode(data), array, strict=True)
    assert qtc.encode(np.asfortranarray(array, array.dtype.newbyteorder(">")), stack=True) == data
    if len(shape) < 5:
        assert_array_equal(qtc.decode(data, frame=len(array) - 1), array[-1], strict=True)


@pytest.mark.parametrize("dtype", ["?", "u2"])
@pytest.mark.parametrize("extension", ["qt", "tif", "npy"])
def test_a_window_or_a_level_is_taken_of_every_page(tmp_path, extension, dtype):
    array, path = volume((4, 5, 6), dtype).repeat(2, 1).repeat(2, 2), tmp_path / f"a.{extension}"
    qtc.write(path, array, stack=True)
    for source in [path, path.read_bytes()]:
        assert_array_equal(qtc.read(source, stack=True, window=(1, 2, 9, 3)), array[:, 2:5, 1:10], strict=True)
        assert_array_equal(qtc.read(source, stack=True, level=1), array[:, ::2, ::2], strict=True)
        assert_array_equal(qtc.read(source, stack=True, level=1, frame=2), array[2, ::2, ::2], strict=True)


@pytest.mark.parametrize("extension", ["qt", "tif", "nii", "nii.gz", "nrrd", "npy"])
def test_every_format_of_pages_is_written_read_and_opened(tmp_path, extension):
    array, path = volume((5, 6, 7), "i2"), tmp_path / f"a.{extension}"
    qtc.write(path, array, stack=True)
    assert_array_equal(qtc.read(path), array, strict=True)
    assert_array_equal(qtc.read(path, frame=3, stack=True), array[3], strict=True)
    with qtc.open(path) as pages:
        assert pages.names == [None] * 5
        assert_array_equal([pages[4], pages[0], pages[-2]], array[[4, 0, 3]])


def test_pillow_and_numpy_read_what_is_written(tmp_path):
    array = volume((3, 6, 7))
    for name in ["a.tif", "a.npy"]:
        qtc.write(tmp_path / name, array, stack=True)
    assert_array_equal(np.load(tmp_path / "a.npy"), array, strict=True)
    with Image.open(tmp_path / "a.tif") as image:
        image.seek(2)
        assert_array_equal(np.asarray(image), array[2], strict=True)


def test_a_threshold_bounds_every_page():
    array = np.random.default_rng(1).integers(0, 200, (3, 40, 40)).astype("i2")
    assert 0 < np.abs(qtc.decode(qtc.encode(array, 4, stack=True)) - array).max() <= 4


def test_an_array_that_may_be_pages_gets_a_warning_and_one_row_is_one_page(tmp_path):
    with pytest.warns(UserWarning, match="stack=True"):
        assert qtc.encode(volume((3, 6, 7))) == qtc.encode(volume((3, 6, 7)), stack=False)
    array = volume((1, 6, 7))
    np.save(tmp_path / "a.npy", array)
    qtc.write(tmp_path / "b.npy", array)
    for back in [qtc.decode(qtc.encode(array)), qtc.read(tmp_path / "a.npy"), np.load(tmp_path / "b.npy")]:
        assert_array_equal(back, array, strict=True)
    assert_array_equal(qtc.decode(qtc.encode(array), window=(1, 2, 3, 4)), array[:, 2:6, 1:4], strict=True)


def test_a_scale_that_is_not_applied_is_named(tmp_path):
    qtc.write(tmp_path / "a.nii", volume((2, 3, 4)), stack=True)
    file = bytearray((tmp_path / "a.nii").read_bytes())
    struct.pack_into("<2f", file, 112, 2, -1024)
    with pytest.warns(UserWarning, match="by 2 and adds -1024"):
        assert_array_equal(qtc.read(file), volume((2, 3, 4)))


def test_what_makes_no_stack_or_no_array_is_refused(data_set, tmp_path):
    data = qtc.encode(np.zeros((10, 100, 100), "u1"), stack=True)
    for call, message in [
        (lambda: qtc.encode(volume((3, 4)), stack=True), "a stack cannot have shape"),
        (lambda: qtc.encode(volume((0, 3, 4)), stack=True), "cannot have shape"),
        (lambda: qtc.encode(volume((2, 3, 4, 5))), "stack=True"),
        (lambda: qtc.encode({}), "at least one page"),
        (lambda: qtc.encode({"": volume((3, 4))}), "name"),
        (lambda: qtc.encode(volume((2, 3, 4)), stack=True, progressive=True), "previews"),
        (lambda: qtc.write(tmp_path / "a.png", volume((2, 3, 4)), stack=True), "a.png: PNG holds one image"),
        (lambda: qtc.write(tmp_path / "a.tif", volume((2, 3, 4)), stack=True, best=True), "coding options"),
        (lambda: qtc.decode(data, frame=10), "the last one is frame=9"),
        (lambda: qtc.decode(qtc.encode(volume((3, 4))), frame=1), "the last one is frame=0"),
        (lambda: qtc.decode(data, max_bytes=99_999), "100000 bytes.*max_bytes"),
        (lambda: qtc.decode(data[:-1]), "cut short"),
        (lambda: qtc.read(data_set[0]), "train.qt: .*page 70.*qtc.open"),
    ]:
        with pytest.raises(ValueError, match=message):
            call()
    assert [path.name for path in tmp_path.iterdir()] == ["train.qt"]


def test_a_page_is_found_by_its_number_or_its_name(data_set):
    path, images = data_set
    pages = qtc.open(path)
    assert (len(pages), pages.names) == (72, list(images))
    for (name, image), page in zip(images.items(), pages, strict=True):
        assert_array_equal(page, image, strict=True)
        assert_array_equal(pages[name], image, strict=True)
    assert_array_equal(pages[np.int64(-2)], images["wide.png"], strict=True)
    assert_array_equal(pages.read("wide.png", window=(1020, 1, 9, 2)), images["wide.png"][1:, 1020:1029])
    assert "wide.png" in pages and "narrow.png" not in pages
    for key, error in [(72, IndexError), (-73, IndexError), ("narrow.png", KeyError), (slice(2), TypeError)]:
        with pytest.raises(error):
            pages[key]


@pytest.mark.parametrize("name", ["a.qt", "a.png"])
def test_an_image_opens_as_one_page(tmp_path, name):
    qtc.write(tmp_path / name, volume((6, 7)))
    pages = qtc.open(tmp_path / name)
    assert len(pages) == 1
    assert_array_equal([pages[0], pages[-1]], [volume((6, 7))] * 2)


def test_only_a_pages_own_group_is_read_and_it_is_kept(tmp_path):
    array, path = volume((96, 12, 16)), tmp_path / "a.qt"
    qtc.write(path, array, stack=True)
    pages = qtc.open(path)
    assert_array_equal(pages[40], array[40])
    with path.open("r+b") as file:
        file.seek(path.stat().st_size // 2)
        file.write(bytes(16))
    assert_array_equal(pages[63], array[63])
    assert_array_equal([pages[0], pages[95]], array[[0, 95]])
    with pytest.raises(ValueError, match="a.qt: the file is damaged"):
        pages[63]


def read_everything(pages, images):
    for name in np.random.default_rng().permutation(list(images) * 3):
        assert_array_equal(pages[name], images[name], strict=True)


@pytest.mark.parametrize("start", sorted({"fork", "spawn"} & set(multiprocessing.get_all_start_methods())))
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_workers_read_side_by_side_from_a_stack_that_is_in_use(data_set, start, monkeypatch, tmp_path, request):
    monkeypatch.syspath_prepend(request.path.parent)
    monkeypatch.chdir(tmp_path)
    pages, images = qtc.open("train.qt"), data_set[1]
    read_everything(pages, images)
    monkeypatch.chdir("..")
    workers = [multiprocessing.get_context(start).Process(target=read_everything, args=[pages, images]) for _ in "ab"]
    for worker in workers:
        worker.start()
    read_everything(pages, images)
    for worker in workers:
        worker.join(120)
        exit_code = worker.exitcode
        worker.kill()
        assert exit_code == 0


def test_threads_share_a_stack(data_set):
    path, images = data_set
    pages = qtc.open(path)
    with ThreadPoolExecutor(4) as threads:
        for found, name in zip(threads.map(pages.read, list(images) * 3), list(images) * 3, strict=True):
            assert_array_equal(found, images[name], strict=True)


def test_a_pickle_holds_the_path_and_notices_another_file_there(data_set):
    path, images = data_set
    pickled = pickle.dumps(qtc.open(path))
    assert_array_equal(pickle.loads(pickled)["photo.png"], images["photo.png"])
    qtc.write(path, {"photo.png": volume((2, 2))})
    with pytest.raises(ValueError, match="has changed"):
        pickle.loads(pickled)["photo.png"]


def test_a_missing_file_is_named_and_a_star_leaves_the_builtin_open_alone(tmp_path):
    with pytest.raises(FileNotFoundError, match="missing.qt"):
        qtc.open(tmp_path / "missing.qt")
    assert "open" not in qtc.__all__
