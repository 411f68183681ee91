"""The `qtc` codec for Zarr 3: a chunk is a `.qt` file, which has a page for each of its planes.

Zarr finds this module through an entry point. `import qtc` leaves it alone, so Zarr stays optional.
"""

# Options come from `zarr.json`, so one of the wrong type is bad data: a ValueError.
# ruff: noqa: TRY004

from __future__ import annotations

import asyncio
import math
import struct
import sys
from dataclasses import asdict, dataclass, fields
from itertools import accumulate, pairwise
from typing import TYPE_CHECKING, Any

import numpy as np
from zarr.abc.codec import ArrayBytesCodec

import qtc

if TYPE_CHECKING:
    from numpy.typing import NDArray
    from zarr.core.array_spec import ArraySpec
    from zarr.core.buffer import Buffer, NDBuffer
    from zarr.core.common import JSON

__all__ = ["QtcCodec"]

# What decoding may take beyond a plane's own bytes: room for a tile of 1024 x 1024 of the widest samples, twice.
_SPARE_BYTES = 16 << 20
# And for a stack, the most that an encoder puts in one group of pages.
_GROUP_BYTES = 32 << 20
_MAGIC = b"\x89QT"


@dataclass(frozen=True, kw_only=True)
class QtcCodec(ArrayBytesCodec):
    """Zarr's array-to-bytes codec `qtc`. The options are those of `qtc.encode`.

    With a `threshold`, write each chunk whole: Zarr changes part of a chunk by decoding and
    encoding all of it, and each such pass may add `threshold` to the error of the rest.

    Raises `ValueError` for a bad option, for an array whose dtype qtc cannot hold, and on reading a
    chunk that is damaged or belongs to another array.

    >>> import zarr
    >>> labels = zarr.create_array({}, shape=(8, 8), dtype="u2", serializer=QtcCodec(best=True))
    >>> labels[:4] = 7
    >>> int(labels[3, 3])
    7
    """

    is_fixed_size = False

    threshold: float = 0
    fast: bool = False
    best: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "threshold", _parse_threshold(self.threshold))
        for name, value in [("fast", self.fast), ("best", self.best)]:
            if not isinstance(value, bool):
                raise ValueError(f"the qtc codec's {name} must be True or False, not {value!r}")
        if self.fast and self.best:
            raise ValueError("the qtc codec cannot be both fast and best; choose one")

    @classmethod
    def from_dict(cls, data: dict[str, JSON]) -> QtcCodec:
        """The codec that an entry of `codecs` in `zarr.json` describes."""
        if data.get("name") != "qtc":
            raise ValueError(f"expected the codec named 'qtc', not {data.get('name')!r}")
        for key in data:
            if key not in ("name", "configuration", "must_understand"):
                raise ValueError(f"the qtc codec has no key {key!r}; options go in 'configuration'")
        options: Any = data.get("configuration", {})
        if not isinstance(options, dict):
            raise ValueError(f"the qtc codec's configuration must be a dict, not {options!r}")
        known = [field.name for field in fields(cls)]
        for name in options:
            if name not in known:
                raise ValueError(f"the qtc codec has no option {name!r}; it has {', '.join(known)}")
        return cls(**options)

    def to_dict(self) -> dict[str, JSON]:
        """This codec's entry of `codecs` in `zarr.json`."""
        return {"name": "qtc", "configuration": asdict(self)}

    def evolve_from_array_spec(self, array_spec: ArraySpec) -> QtcCodec:
        """Refuses an array that qtc cannot hold. Zarr calls this, and not `validate`, inside shards."""
        dtype = array_spec.dtype.to_native_dtype()
        if dtype.kind not in "biu" and dtype.name not in ("float32", "float64"):
            raise ValueError(f"the qtc codec cannot hold {dtype}; use bool, an integer type, float32 or float64")
        if dtype.kind == "b" and self.threshold:
            raise ValueError("the qtc codec's threshold means nothing for bool; leave it at 0")
        return self

    def compute_encoded_size(self, input_byte_length: int, chunk_spec: ArraySpec) -> int:
        """Raises `NotImplementedError`, as Zarr expects when the size depends on the values."""
        raise NotImplementedError("the size of a qtc chunk depends on its values")

    async def _encode_single(self, chunk_data: NDBuffer, chunk_spec: ArraySpec) -> Buffer:
        return await asyncio.to_thread(self._encode_sync, chunk_data, chunk_spec)

    async def _decode_single(self, chunk_data: Buffer, chunk_spec: ArraySpec) -> NDBuffer:
        return await asyncio.to_thread(self._decode_sync, chunk_data, chunk_spec)

    def _encode_sync(self, chunk_data: NDBuffer, chunk_spec: ArraySpec) -> Buffer:
        chunk = _as_declared(chunk_data.as_numpy_array(), chunk_spec)
        planes = chunk.reshape(_stack_shape(chunk_spec.shape))
        is_stack = len(planes) > 1
        pixels = planes if is_stack else planes[0]
        file = qtc.encode(pixels, threshold=self.threshold, fast=self.fast, best=self.best, stack=is_stack)
        return chunk_spec.prototype.buffer.from_bytes(file)

    def _decode_sync(self, chunk_data: Buffer, chunk_spec: ArraySpec) -> NDBuffer:
        shape, dtype = chunk_spec.shape, chunk_spec.dtype.to_native_dtype()
        try:
            stack = _decode_planes(chunk_data.to_bytes(), _stack_shape(shape), dtype)
        except ValueError as error:
            # Zarr's users have no max_bytes to raise.
            cause = str(error).removesuffix("; raise the limit with max_bytes")
            raise ValueError(f"cannot read a qtc chunk of shape {shape} and dtype {dtype}: {cause}") from error
        return chunk_spec.prototype.nd_buffer.from_numpy_array(stack.reshape(shape))


def _parse_threshold(value: object) -> float:
    """The threshold as a plain number, since JSON cannot hold NumPy's."""
    number = value.item() if isinstance(value, np.generic) else value
    if isinstance(number, bool) or not isinstance(number, int | float) or not 0 <= number <= sys.float_info.max:
        raise ValueError(f"the qtc codec's threshold must be a finite number from 0, not {value!r}")
    return float(number)


def _as_declared(chunk: NDArray[Any], spec: ArraySpec) -> NDArray[Any]:
    """A chunk's bytes as the dtype that Zarr declares for them, which is how Zarr's own codec gives them back.

    A filter may hand on another dtype without saying so: `BitRound` views its floats as integers.
    """
    dtype = spec.dtype.to_native_dtype()
    if chunk.nbytes != math.prod(spec.shape) * dtype.itemsize:
        raise ValueError(
            f"a filter gave the qtc codec {chunk.dtype} of shape {chunk.shape}, but declared {dtype} of shape "
            f"{spec.shape}; leave out its astype, and change the dtype with the filter AsType"
        )
    if chunk.dtype.name == dtype.name:
        return chunk
    return np.ascontiguousarray(chunk, chunk.dtype.newbyteorder("<")).reshape(-1).view(dtype.newbyteorder("<"))


def _stack_shape(chunk_shape: tuple[int, ...]) -> tuple[int, int, int]:
    """The number of planes in a chunk, their height and their width."""
    *leading, height, width = (1, 1, *chunk_shape)
    return math.prod(leading), height, width


def _decode_planes(data: bytes, shape: tuple[int, int, int], dtype: np.dtype[Any]) -> NDArray[Any]:
    count = shape[0]
    if count == 1:
        return _decode_file(data, shape[1:], dtype)
    # The first length of a table can start as a file does, so the table is tried first.
    if files := _split(data, count):
        return np.stack([_decode_file(file, shape[1:], dtype) for file in files], dtype=dtype)
    if not data.startswith(_MAGIC):
        raise ValueError(f"its {len(data)} bytes are not {count} planes; it is cut or damaged")
    return _decode_file(data, shape, dtype)


def _split(data: bytes, count: int) -> list[bytes]:
    """The files of a chunk that qtc 1 wrote, which follow a table of their lengths; none if it is no such chunk."""
    table = struct.Struct(f"<{count}Q")
    if len(data) >= table.size:
        offsets = list(accumulate(table.unpack_from(data), initial=table.size))
        if offsets[-1] == len(data):
            return [data[start:end] for start, end in pairwise(offsets)]
    return []


def _decode_file(file: bytes, shape: tuple[int, ...], dtype: np.dtype[Any]) -> NDArray[Any]:
    # A few bytes can describe a vast image, so the array's metadata sets the limit.
    spare = _SPARE_BYTES + (_GROUP_BYTES if len(shape) > 2 else 0)
    samples = qtc.decode(file, max_bytes=math.prod(shape) * dtype.itemsize + spare)
    if samples.shape != shape or samples.dtype.name != dtype.name:
        raise ValueError(f"it holds samples of shape {samples.shape} and dtype {samples.dtype}")
    return samples.astype(dtype, copy=False)
