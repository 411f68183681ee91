"""Scores of predicted label maps against the true ones."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arguments import byte_limit, flat_bytes
from ._arrays import Part, image_rows, stack_parts
from ._image import Coding, Path, warn_of
from ._stack import Stack

Labels: TypeAlias = Path | Stack | ArrayLike | Sequence[ArrayLike] | Mapping[str, ArrayLike]
Label: TypeAlias = int | float | tuple[int | float, ...]

_MOST_BANDS = 4


class Scores:
    """What `qtc.compare` finds. Each array has an entry for each of `classes`, summed over all the images."""

    classes: list[Label]
    """The values that either side has outside the ignored pixels, from the lowest. A colour is a tuple."""
    truth_area: NDArray[np.int64]
    found_area: NDArray[np.int64]
    intersection: NDArray[np.int64]
    ignored: int
    """The number of pixels that were left out."""

    def __init__(self, classes: list[Label], entries: list[tuple[int, int | None, int]], ignored: int) -> None:
        self.classes, self.ignored = classes, ignored
        table = np.array([(row, -1 if column is None else column, area) for row, column, area in entries], np.int64)
        table = table.reshape(-1, 3)
        self._entries = table[table[:, 1] >= 0]
        self.truth_area = self._sums(table, 0)
        self.found_area = self._sums(self._entries, 1)
        self.intersection = self._sums(table[table[:, 0] == table[:, 1]], 0)

    def _sums(self, entries: NDArray[np.int64], axis: int) -> NDArray[np.int64]:
        sums = np.zeros(len(self.classes), np.int64)
        np.add.at(sums, entries[:, axis], entries[:, 2])
        return sums

    @property
    def iou(self) -> NDArray[np.float64]:
        return self.intersection / (self.truth_area + self.found_area - self.intersection)

    @property
    def dice(self) -> NDArray[np.float64]:
        return 2 * self.intersection / (self.truth_area + self.found_area)

    @property
    def mean_iou(self) -> float:
        """The mean over the classes; 1 if every pixel was ignored."""
        return float(self.iou.mean()) if self.classes else 1.0

    @property
    def accuracy(self) -> float:
        """The share of the pixels not ignored that have the right class; 1 if there are none."""
        return float(self.intersection.sum() / self.truth_area.sum()) if self.classes else 1.0

    @property
    def confusion(self) -> NDArray[np.int64]:
        """A new matrix of pixel counts, with a row for each true class and a column for each found one.

        A pixel where an ignored value was found is in no column.
        """
        matrix = np.zeros((len(self.classes),) * 2, np.int64)
        matrix[self._entries[:, 0], self._entries[:, 1]] = self._entries[:, 2]
        return matrix

    def __repr__(self) -> str:
        return f"<qtc.Scores of {len(self.classes)} classes: mean IoU {self.mean_iou:.6f}>"


def compare(
    truths: Labels,
    found: Labels,
    *,
    ignore: float | str | Iterable[float | str] | None = None,
    stack: bool | None = None,
    max_bytes: int = _native.MAX_BYTES,
) -> Scores:
    """Scores label maps, with the counts summed over all of them, which is not the mean of their scores.

    Each side is an array, a list of arrays, a mapping from names to arrays, a `Stack`, or the path of an image, a stack
    or a folder. Images pair by their names without the extension, or in order if either side has no names.

    Pixels are left out where the truth has NaN, its file's nodata, or a value in `ignore`: a number, several, or text
    as the command takes it, such as "0,250..255" or the colour "224:224:192". To find such a value is a miss.

    An array's leading axes are pages, unless it has three and the last is at most 4 long, as a colour's is. `stack`
    settles that either way, and `stack=True` also takes the first axis of a .npy file as pages.

    Raises ValueError if an image has no partner or one of another size, and OSError if a file cannot be read.
    """
    values = [] if ignore is None else [ignore] if isinstance(ignore, str) else _listed(ignore)
    selection = ",".join(map(str, values)) if values else None
    classes, entries, ignored, notes = _native.compare(
        _operand(truths, stack), _operand(found, stack), selection, byte_limit(max_bytes)
    )
    warn_of(None, notes)
    return Scores([_label(samples) for samples in classes], entries, ignored)


def _listed(ignore: float | Iterable[float | str]) -> list[Any]:
    values = list(ignore) if isinstance(ignore, Iterable) else [ignore]
    if any(np.ndim(value) for value in values):
        raise ValueError(f'ignore cannot be {ignore!r}; give numbers, or colours as text such as "224:224:192"')
    return values


def _label(samples: list[str]) -> Label:
    numbers = tuple(int(text) if text.lstrip("-").isdigit() else float(text) for text in samples)
    return numbers[0] if len(numbers) == 1 else numbers


def _operand(labels: Labels, stack: bool | None) -> NDArray[np.uint8] | tuple[str, bool]:
    if isinstance(labels, Stack):
        return labels._path, True
    if isinstance(labels, str | bytes | os.PathLike):
        return os.fsdecode(labels), bool(stack)
    return flat_bytes(_native.encode_stack(_parts(labels, stack), Coding(0, True, False, False, "range")))


def _parts(labels: Any, stack: bool | None) -> list[Part]:
    if isinstance(labels, Mapping):
        return stack_parts(labels)
    if isinstance(labels, Sequence) and len(labels) > 0 and np.ndim(labels[0]) >= 2:
        return [part for image in labels for part in _parts(image, stack)]
    array = np.asarray(labels)
    if array.dtype.kind in "SUO":
        raise ValueError(f"label maps cannot be {array.dtype}; give arrays of numbers, or one path")
    has_bands = array.ndim > 2 and (array.shape[-1] <= _MOST_BANDS if stack is None else not stack)
    if array.ndim <= 2 + has_bands:
        return [(None, *image_rows(array, stack=False))]
    return stack_parts(array.reshape(-1, *array.shape[-2 - has_bands :]))
