"""The Zarr codec, through Zarr's own interface."""

import json
import pickle
import struct
import subprocess
import sys
import threading

import numpy as np
import pytest
import zarr
from numpy.testing import assert_array_equal
from zarr.codecs import TransposeCodec

import qtc
from qtc.zarr import QtcCodec

DTYPES = ["?", "u1", "u2", "u4", "u8", "i1", "i2", "i4", "i8", "f4", "f8", ">u2", ">i8", ">f4"]


def create(store, shape, dtype="u1", options=None, **arguments):
    serializer = {"name": "qtc", "configuration": {} if options is None else options}
    arguments = {"chunks": shape, "compressors": None, **arguments}
    return zarr.create_array(store, shape=shape, dtype=dtype, serializer=serializer, **arguments)


def noise(shape, dtype="u1"):
    """Any bit patterns, NaNs among them."""
    random, dtype = np.random.default_rng(1), np.dtype(dtype)
    if dtype.kind == "b":
        return random.random(shape) < 0.5
    return np.frombuffer(random.bytes(np.empty(shape, dtype).nbytes), dtype).reshape(shape)


def only_chunk(folder):
    (chunk,) = (path for path in folder.rglob("*") if path.is_file() and path.name != "zarr.json")
    return chunk


def run_python(code, *arguments):
    subprocess.run([sys.executable, "-c", code, *arguments], check=True)


def test_a_fresh_process_finds_the_codec_with_no_import(tmp_path):
    options = "shape=(9, 9), dtype='u2', serializer={'name': 'qtc'}, compressors=None"
    run_python(f"import sys, zarr; zarr.create_array(sys.argv[1], {options})[:] = 7", tmp_path)
    run_python("import sys, zarr; assert zarr.open_array(sys.argv[1])[8, 8] == 7", tmp_path)


def test_importing_qtc_imports_neither_zarr_nor_dask():
    run_python("import sys, qtc; assert not {'zarr', 'dask', 'distributed'} & set(sys.modules)")


@pytest.mark.parametrize("dtype", DTYPES)
def test_every_dtype_comes_back_exactly(tmp_path, dtype):
    values = noise((21, 30), dtype)
    array = create(tmp_path, values.shape, dtype, chunks=(16, 16))
    array[:] = values
    for reader in [array, zarr.open_array(tmp_path)]:
        assert reader[:].astype(dtype).tobytes() == values.tobytes()


@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize(
    ("shape", "layout"),
    [
        ((), {}),
        ((2500,), {"chunks": (1100,)}),
        ((5, 9, 7), {"chunks": (1, 4, 4)}),
        ((5, 9, 7), {"chunks": (2, 9, 1)}),
        ((3, 4, 9, 7), {"chunks": (2, 3, 5, 4)}),
        ((37, 21), {"chunks": (8, 4), "shards": (16, 16)}),
        ((5, 9, 7), {"chunks": (2, 4, 3), "shards": (4, 8, 6)}),
        ((9, 7, 3), {"chunks": (5, 4, 3), "filters": [TransposeCodec(order=(2, 0, 1))]}),
        ((9, 7), {"chunks": (5, 4), "shards": (10, 4), "filters": [TransposeCodec(order=(1, 0))]}),
        ((9, 7), {"chunks": (5, 4), "compressors": "auto"}),
    ],
)
def test_every_layout_reads_and_writes_as_numpy_does(tmp_path, shape, layout, order):
    values = np.array(noise(shape, "i2"), order=order)
    array = create(tmp_path, shape, "i2", config={"order": order}, fill_value=3, **layout)
    array[...] = values
    assert_array_equal(array[...], values)
    part = (slice(1, None, 2),) * len(shape)
    array[part] = values[part] = -5
    assert_array_equal(zarr.open_array(tmp_path)[...], values)


@pytest.mark.parametrize("options", [{}, {"fast": True}, {"best": True}, {"threshold": 9}])
@pytest.mark.parametrize("shape", [(), (40,), (30, 40), (1, 1, 30, 40)])
def test_a_chunk_of_one_plane_is_a_plain_file(tmp_path, shape, options):
    values = noise(shape) | 1
    create(tmp_path, shape, options=options)[...] = values
    plane = values.reshape((1, 1, *shape)[-2:])
    assert only_chunk(tmp_path).read_bytes() == qtc.encode(plane, **options)


@pytest.mark.parametrize("options", [{}, {"fast": True}, {"best": True}, {"threshold": 9}])
def test_a_chunk_of_more_planes_is_one_stack(tmp_path, options):
    values = noise((2, 3, 5, 4))
    create(tmp_path, values.shape, options=options)[:] = values
    assert only_chunk(tmp_path).read_bytes() == qtc.encode(values.reshape(6, 5, 4), stack=True, **options)


@pytest.mark.parametrize("dtype", ["?", ">i2"])
def test_a_chunk_that_release_1_wrote_still_opens(tmp_path, dtype):
    values = noise((2, 3, 5, 4), dtype)
    array = create(tmp_path, values.shape, dtype)
    array[:] = 1
    files = [qtc.encode(plane) for plane in values.reshape(6, 5, 4)]
    chunk = b"".join([*(len(file).to_bytes(8, "little") for file in files), *files])
    only_chunk(tmp_path).write_bytes(chunk)
    assert_array_equal(array[:], values)
    only_chunk(tmp_path).write_bytes(chunk[:-1])
    with pytest.raises(ValueError, match="cut or damaged"):
        array[:]


@pytest.mark.parametrize(("shape", "dtype"), [((3, 4, 6), "u1"), ((2, 6, 4), "u1"), ((2, 4, 6), "i1")])
def test_a_stack_of_another_shape_or_dtype_is_an_error(tmp_path, shape, dtype):
    array = create(tmp_path, (2, 4, 6))
    array[:] = 1
    only_chunk(tmp_path).write_bytes(qtc.encode(noise(shape, dtype), stack=True))
    with pytest.raises(ValueError, match="it holds samples of shape"):
        array[:]


def test_the_metadata_spells_out_every_option(tmp_path):
    create(tmp_path, (4, 4), options={"threshold": np.float32(1.5), "best": True})
    configuration = {"threshold": 1.5, "fast": False, "best": True}
    codecs = json.loads((tmp_path / "zarr.json").read_text())["codecs"]
    assert codecs == [{"name": "qtc", "configuration": configuration}]


def test_whole_chunks_stay_within_the_threshold_as_their_shard_is_rewritten():
    values = noise((32, 256)) // 8
    array = create({}, values.shape, options={"threshold": 3}, chunks=(32, 32), shards=(32, 256))
    for left in range(0, 256, 32):
        array[:, left : left + 32] = values[:, left : left + 32]
    assert 0 < np.abs(array[:].astype(int) - values).max() <= 3


def test_a_partial_write_moves_the_rest_of_its_chunk_by_at_most_the_threshold():
    array = create({}, (32, 32), options={"threshold": 3})
    array[:] = noise((32, 32)) // 8
    for row in range(8):
        expected = array[:].astype(int)
        array[row] = expected[row] = 5 * row
        assert np.abs(array[:] - expected).max() <= 3


@pytest.mark.parametrize(
    ("options", "message"),
    [
        *(({"threshold": bad}, "threshold must") for bad in [-1, np.nan, np.inf, "2", True, None]),
        ({"threshold": 10**400}, "threshold must"),
        ({"fast": 1}, "fast must be True or False"),
        ({"best": "no"}, "best must be True or False"),
        ({"fast": True, "best": True}, "both fast and best"),
        ({"level": 3}, "no option 'level'; it has threshold, fast, best"),
        ([], "must be a dict"),
    ],
)
def test_a_bad_option_is_refused(options, message):
    with pytest.raises(ValueError, match=message):
        create({}, (4, 4), options=options)


def test_an_option_outside_the_configuration_is_refused():
    with pytest.raises(ValueError, match="options go in 'configuration'"):
        zarr.create_array({}, shape=(4,), dtype="u1", serializer={"name": "qtc", "fast": True})


@pytest.mark.parametrize("shards", [None, (8, 8)])
@pytest.mark.parametrize("dtype", ["f2", "c8", "M8[s]", "m8[s]", "U3", str])
def test_an_unsupported_dtype_is_refused_at_creation(dtype, shards):
    with pytest.raises(ValueError, match="qtc codec cannot hold"):
        create({}, (4, 4), dtype, shards=shards)


def test_a_threshold_on_booleans_is_refused_at_creation():
    with pytest.raises(ValueError, match="means nothing for bool"):
        create({}, (4, 4), "?", {"threshold": 1})


def test_the_codec_and_its_array_pickle(tmp_path):
    codec = QtcCodec(threshold=2, fast=True)
    assert pickle.loads(pickle.dumps(codec)) == codec
    array = create(tmp_path, (8, 8), chunks=(4, 4), shards=(8, 8))
    pickle.loads(pickle.dumps(array))[:] = noise((8, 8))
    assert_array_equal(array[:], noise((8, 8)))


def test_coding_runs_off_the_event_loop(monkeypatch):
    threads = []

    def watched(function):
        def call(*arguments, **options):
            threads.append(threading.current_thread())
            return function(*arguments, **options)

        return call

    async def loop_thread():
        return threading.current_thread()

    monkeypatch.setattr(qtc, "encode", watched(qtc.encode))
    monkeypatch.setattr(qtc, "decode", watched(qtc.decode))
    array = create({}, (4, 4))
    array[:] = 1
    assert array[0, 0] == 1
    assert len(threads) == 2
    assert zarr.core.sync.sync(loop_thread()) not in threads


@pytest.mark.parametrize("shape", [(4, 5), (2, 4, 5)])
def test_a_cut_lengthened_or_flipped_chunk_is_an_error(tmp_path, shape):
    array = create(tmp_path, shape)
    array[:] = noise(shape)
    chunk = only_chunk(tmp_path)
    good = chunk.read_bytes()
    cut = [good[:length] for length in range(len(good))]
    flipped = [good[:i] + bytes([byte ^ 1 << i % 8]) + good[i + 1 :] for i, byte in enumerate(good)]
    for bad in [*cut, *flipped, good + b"\0", struct.pack("<2Q", 2**64 - 1, 1)]:
        chunk.write_bytes(bad)
        with pytest.raises(ValueError, match="cannot read a qtc chunk of shape"):
            array[:]


@pytest.mark.parametrize(
    ("shape", "dtype"),
    [((6, 4), "u1"), ((1, 6), "u1"), ((4, 6, 3), "u1"), ((4, 6), "i1"), ((4, 6), "?")],
)
def test_a_chunk_of_another_shape_or_dtype_is_an_error(tmp_path, shape, dtype):
    array = create(tmp_path, (4, 6))
    array[:] = 1
    only_chunk(tmp_path).write_bytes(qtc.encode(noise(shape, dtype)))
    with pytest.raises(ValueError, match=r"shape \(4, 6\) and dtype uint8: it holds"):
        array[:]


def test_a_small_chunk_that_describes_a_vast_image_is_refused_undecoded(tmp_path):
    array = create(tmp_path, (4, 6))
    array[:] = 1
    only_chunk(tmp_path).write_bytes(qtc.encode(np.zeros((8192, 8192), "u1")))
    with pytest.raises(ValueError, match="over the limit of [0-9]+$"):
        array[:]


@pytest.mark.parametrize("shape", [(3_000_000,), (3_000_000, 1), (1500, 1500), (2, 1500, 1500), (5000, 1, 20)])
def test_the_limit_admits_a_large_plane_of_any_shape(shape):
    values = np.arange(np.prod(shape)).reshape(shape) // 50_000
    array = create({}, shape, "i8", {"fast": True})
    array[:] = values
    assert_array_equal(array[:], values)


def numcodec(name, **configuration):
    return {"name": f"numcodecs.{name}", "configuration": configuration}


@pytest.mark.filterwarnings("ignore:Numcodecs codecs")
@pytest.mark.parametrize("shards", [None, (8, 12)])
@pytest.mark.parametrize(
    ("dtype", "filters"),
    [
        ("f4", [numcodec("bitround", keepbits=10)]),
        ("f8", [numcodec("bitround", keepbits=30)]),
        ("f4", [numcodec("bitround", keepbits=23)]),
        ("f4", [TransposeCodec(order=(1, 0)), numcodec("bitround", keepbits=5)]),
        ("f4", [numcodec("bitround", keepbits=5), TransposeCodec(order=(1, 0))]),
        ("i4", [numcodec("delta", dtype="i4")]),
        ("i4", [numcodec("delta", dtype="i4", astype="i2")]),
        ("f4", [numcodec("delta", dtype="i4")]),
        ("f8", [numcodec("fixedscaleoffset", offset=1, scale=10, dtype="f8", astype="i2")]),
        ("f8", [numcodec("quantize", digits=1, dtype="f8")]),
        ("f8", [numcodec("astype", encode_dtype="f4", decode_dtype="f8")]),
        ("?", [numcodec("packbits")]),
    ],
)
def test_every_filter_gives_what_it_does_with_zarrs_own_codec(dtype, filters, shards):
    values = (np.arange(9 * 14).reshape(9, 14) % 17 / 3).astype(dtype)
    layout = {"chunks": (4, 6), "shards": shards, "filters": filters}
    plain = zarr.create_array({}, shape=values.shape, dtype=dtype, **layout)
    ours = create({}, values.shape, dtype, **layout)
    for array in [plain, ours]:
        array[:] = values
        array[1, 2:9] = 1
    assert_array_equal(ours[:], plain[:], strict=True)
    assert ours[1, 2] == 1


@pytest.mark.filterwarnings("ignore:Numcodecs codecs")
def test_a_filter_that_hides_a_change_of_width_is_refused_before_anything_is_written():
    array = create({}, (4, 4), "f8", filters=[numcodec("quantize", digits=1, dtype="f8", astype="f4")])
    with pytest.raises(ValueError, match="but declared float64"):
        array[:] = 1
    assert array.nchunks_initialized == 0
