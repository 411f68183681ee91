"""Arrays to bytes and files, and back."""

import array as stdlib_array
import errno
import io
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import qtc

FIXTURES = Path(__file__).parents[2] / "fixtures"
DTYPES = ["?", "u1", "u2", "u4", "u8", "i1", "i2", "i4", "i8", "f4", "f8"]


def blocks(shape, dtype):
    """Blocks of 5 x 5 whose values have random bits, NaN payloads among them."""
    dice, dtype = np.random.default_rng(1), np.dtype(dtype)
    values = np.array([False, True]) if dtype.kind == "b" else np.frombuffer(dice.bytes(6 * dtype.itemsize), dtype)
    height, width, *bands = shape
    coarse = dice.choice(values, (height // 5 + 1, width // 5 + 1, *bands))
    return coarse.repeat(5, 0).repeat(5, 1)[:height, :width].copy()


def assert_same(found, wanted):
    assert (found.dtype, found.shape) == (wanted.dtype, wanted.shape)
    assert found.tobytes() == wanted.tobytes()


@pytest.mark.parametrize("dtype", DTYPES)
@pytest.mark.parametrize("shape", [(1, 1), (33, 70), (33, 70, 1), (9, 13, 2), (9, 13, 3), (9, 13, 4), (3, 1030)])
def test_every_dtype_and_shape_comes_back(dtype, shape):
    array = blocks(shape, dtype)
    for options in [{}, {"fast": True}, {"best": True}, {"progressive": True}]:
        back = qtc.decode(qtc.encode(array, **options))
        assert_same(back, array)
        assert back.flags.writeable and back.flags.c_contiguous and back.flags.aligned


@pytest.mark.parametrize("dtype", ["?", "u1", "i8", "f4"])
@pytest.mark.parametrize("shape", [(40, 50), (40, 50, 1), (40, 50, 3)])
def test_the_layout_in_memory_does_not_change_the_file(dtype, shape):
    array = blocks(shape, dtype)
    unaligned = np.frombuffer(b"\0" + array.tobytes(), dtype, offset=1).reshape(shape)
    big_endian = array.astype(array.dtype.newbyteorder(">"))
    for same in [np.asfortranarray(array), unaligned, big_endian]:
        assert qtc.encode(same) == qtc.encode(array)
    for view in [array[::-1, ::-1], array[3:30:2, 7:], array[:, 4:5], np.broadcast_to(array[:1], shape)]:
        assert_same(qtc.decode(qtc.encode(view)), view)


@pytest.mark.parametrize("shape", [(2, 6), (2, 2, 3)])
def test_a_boolean_is_true_whatever_its_bits(shape):
    levels = np.array([0, 1, 2, 255] * 3, np.uint8).reshape(shape)
    assert_same(qtc.decode(qtc.encode(levels.view(bool))), levels != 0)


def test_numpy_copies_no_contiguous_array_in_or_out():
    array = blocks((600, 600), "i8")
    tracemalloc.start()
    back = qtc.decode(qtc.encode(array, fast=True))
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    # The result is NumPy's own memory.
    assert peak - back.nbytes < array.nbytes / 4
    assert_same(back, array)


def test_any_buffer_decodes():
    array = blocks((20, 20), "u2")
    data = qtc.encode(array)
    strided = memoryview(data[::-1])[::-1]
    for buffer in [bytearray(data), strided, np.frombuffer(data, np.uint8), stdlib_array.array("B", data)]:
        assert_same(qtc.decode(buffer), array)


def test_a_threshold_bounds_the_error():
    array = qtc.read(FIXTURES / "elevation.png")[:200, :200]
    data = qtc.encode(array, threshold=4)
    assert 0 < np.abs(qtc.decode(data).astype(int) - array).max() <= 4
    assert len(data) < len(qtc.encode(array))


def test_majority_removes_a_speck():
    array = np.full((16, 16), 7)
    array[3, 3] = 900
    assert (qtc.decode(qtc.encode(array, 5, criterion="majority")) == 7).all()


@pytest.mark.parametrize("dtype", ["?", "u2"])
def test_windows_and_levels_are_slices(dtype, tmp_path):
    coarse = blocks((10, 300), dtype)
    array = coarse.repeat(4, 0).repeat(4, 1)
    data = qtc.encode(array)
    assert_same(qtc.decode(data, window=(1001, 3, 50, 20)), array[3:23, 1001:1051])
    assert_same(qtc.decode(data, level=2), coarse)
    for name in ["a.qt", "a.png"]:
        qtc.write(tmp_path / name, array)
        assert_same(qtc.read(tmp_path / name, window=(8, 4, 40, 20), level=2), coarse[1:6, 2:12])


@pytest.mark.parametrize("extension", ["qt", "png", "tif", "ppm", "bmp", "webp", "qoi", "npy"])
def test_files_of_every_format_come_back(extension, tmp_path):
    array, path = blocks((30, 40, 3), "u1"), tmp_path / f"a.{extension}"
    qtc.write(path, array)
    assert_same(qtc.read(bytes(path)), array)


def test_a_written_file_holds_what_encode_gives(tmp_path):
    array = blocks((30, 40), "i8")
    qtc.write(str(tmp_path / "a.qt"), array, fast=True)
    assert (tmp_path / "a.qt").read_bytes() == qtc.encode(array, fast=True)


@pytest.mark.parametrize(("compression", "code"), [(None, 8), ("deflate", 8), ("group4", 4), ("none", 1)])
@pytest.mark.parametrize("shape", [(30, 41), (3, 30, 41)])
def test_a_tiff_has_the_compression_that_is_chosen(tmp_path, compression, code, shape):
    array = np.random.default_rng(1).random(shape) < 0.2
    qtc.write(tmp_path / "a.tif", array, stack=len(shape) == 3, compression=compression)
    with Image.open(tmp_path / "a.tif") as image:
        for number, page in enumerate(array.reshape(-1, 30, 41)):
            image.seek(number)
            assert image.tag_v2[259] == code
            np.testing.assert_array_equal(np.asarray(image), page)


@pytest.mark.parametrize(
    ("name", "compression", "words"),
    [("a.tif", "group4", "booleans"), ("a.tif", "lzw", "give group4"), ("a.qt", "none", "leave out compression=")],
)
def test_a_compression_that_does_not_suit_is_refused(tmp_path, name, compression, words):
    with pytest.raises(ValueError, match=words):
        qtc.write(tmp_path / name, np.zeros((4, 4), np.uint8), compression=compression)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("name", ["labels.png", "page.png", "photo.png", "elevation.png"])
def test_read_agrees_with_pillow(name):
    np.testing.assert_array_equal(qtc.read(FIXTURES / name), np.asarray(Image.open(FIXTURES / name)))


def test_an_animation_needs_a_frame(tmp_path):
    frames = [Image.new("L", (4, 4), level) for level in (10, 20)]
    frames[0].save(tmp_path / "a.png", save_all=True, append_images=frames[1:])
    with pytest.raises(ValueError, match=" frame="):
        qtc.read(tmp_path / "a.png")
    assert (qtc.read(tmp_path / "a.png", frame=1) == 20).all()


@pytest.mark.parametrize(
    "array",
    [np.zeros(shape) for shape in [(), 4, (0, 4), (4, 4, 0), (2, 2, 2, 2), (2, 1, 70_000)]]
    + [np.zeros((2, 2), dtype) for dtype in ["f2", "c8", "O", "U1", "M8[s]"]]
    + [np.broadcast_to(0, (1, 1 << 33))],
)
def test_an_array_that_is_no_image_is_refused(array):
    with pytest.raises(ValueError):
        qtc.encode(array, stack=False)


@pytest.mark.parametrize(
    "options", [{"threshold": -1}, {"threshold": np.nan}, {"fast": True, "best": True}, {"criterion": "mode"}]
)
def test_impossible_coding_options_are_refused(options):
    with pytest.raises(ValueError):
        qtc.encode(np.zeros((2, 2)), **options)


@pytest.mark.parametrize(
    "options",
    [{"level": level} for level in (-1, 31, 1 << 70)]
    + [{"window": window} for window in [(0, 0, 9, 9), (-1, 0, 1, 1), (0, 0, 0, 0), (0, 0), (2**32 - 1,) * 4]],
)
def test_impossible_views_are_refused(options):
    with pytest.raises(ValueError):
        qtc.decode(qtc.encode(np.zeros((8, 8))), **options)


@pytest.mark.parametrize("dtype", ["?", "u2"])
def test_the_limit_counts_the_bytes_of_the_array(dtype):
    array = np.zeros((100, 100), dtype)
    assert_same(qtc.decode(qtc.encode(array), max_bytes=array.nbytes), array)
    with pytest.raises(ValueError, match="raise the limit with max_bytes$"):
        qtc.decode(qtc.encode(array), max_bytes=array.nbytes - 1)


def test_damage_is_a_value_error():
    data = qtc.encode(blocks((20, 20), "u1"))
    for at in range(len(data)):
        for damaged in [data[:at], data[:at] + bytes([data[at] ^ 1]) + data[at + 1 :]]:
            with pytest.raises(ValueError):
                qtc.decode(damaged)


def test_os_errors_carry_their_number_and_file(tmp_path):
    path = tmp_path / "missing" / "--frame.qt"
    for call in [lambda: qtc.read(path), lambda: qtc.write(path, np.zeros((2, 2)))]:
        with pytest.raises(FileNotFoundError) as caught:
            call()
        assert (caught.value.errno, caught.value.filename) == (errno.ENOENT, str(path))


def test_failures_name_the_file_and_leave_none(tmp_path):
    array = np.zeros((2, 2))
    with pytest.raises(FileNotFoundError, match="missing.qt"):
        qtc.read(tmp_path / "missing.qt")
    with pytest.raises(FileNotFoundError, match="a.qt"):
        qtc.write(tmp_path / "missing" / "a.qt", array)
    with pytest.raises(OSError):
        qtc.read(tmp_path)
    for name, options in [("a.png", {}), ("a.xyz", {}), ("a.tif", {"threshold": 1})]:
        with pytest.raises(ValueError, match=name):
            qtc.write(tmp_path / name, array, **options)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("extension", ["qt", "png", "tif", "pgm", "npy"])
def test_read_takes_bytes_and_file_objects_as_well_as_paths(tmp_path, extension):
    array, path = np.arange(1, 13, dtype="u1").reshape(3, 4), tmp_path / f"a.{extension}"
    qtc.write(path, array)
    data = path.read_bytes()
    moved = io.BytesIO(b"skip" + data)
    moved.seek(4)
    with path.open("rb") as file:
        for source in [bytes(path), data, bytearray(data), memoryview(data), np.frombuffer(data, "u1"), moved, file]:
            np.testing.assert_array_equal(qtc.read(source, window=(1, 0, 2, 3)), array[:, 1:3], strict=True)


def test_what_is_no_source_of_an_image_is_refused(tmp_path):
    with pytest.raises(FileNotFoundError):
        qtc.read(bytes(tmp_path / "missing.png"))
    with pytest.raises(TypeError, match="'rb'"):
        qtc.read(io.StringIO("P1 1 1 0"))
    with pytest.raises(ValueError, match="max_bytes"):
        qtc.read(io.BytesIO(bytes(100)), max_bytes=99)


def test_resample_chooses_how_a_level_is_made():
    data = qtc.encode(np.array([[10, 10], [10, 50]], "u1"))
    for read in [qtc.decode, qtc.read]:
        assert [read(data, level=1, resample=rule).item() for rule in ["mean", "majority"]] == [20, 10]
        with pytest.raises(ValueError, match="mean or majority"):
            read(data, level=1, resample="nearest")
