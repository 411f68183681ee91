"""A file's pages one at a time, as a data loader reads them."""

from __future__ import annotations

import json
import operator
import os
import threading
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, SupportsIndex

from numpy.typing import NDArray

from . import _native
from ._arguments import byte_limit
from ._arrays import to_array
from ._image import Path, Resample, reading_of, warn_of

if TYPE_CHECKING:
    from typing_extensions import Self

# What a pickle holds, which later releases must read: the path, the limit, the pages and length, and the warnings given.
_State = tuple[str, int, tuple[int, int], list[str]]


class _Handle(NamedTuple):
    """An open file. A forked child would share its position, and might inherit its lock held, so each has its own."""

    process: int
    pages: _native.Pages
    lock: threading.Lock


class Stack:
    """The pages of a file, by number or by name. `qtc.open` makes one.

    A page is decoded when it is asked for, along with its group of at most 32, and the last group is kept. A stack
    can be pickled, shared between threads and used after a fork; each process opens the file for itself.
    """

    def __init__(self, path: Path, *, max_bytes: int = _native.MAX_BYTES) -> None:
        # A worker may start in another folder.
        self._path = os.path.join(os.getcwd(), os.fsdecode(path))
        self._max_bytes = byte_limit(max_bytes)
        self._names: tuple[str | None, ...] | None = None
        self._handle: _Handle | None
        self._handle, self._identity = self._open()
        self._warned = set(notes := self._handle.pages.warnings())
        warn_of(self._path, notes)

    def __len__(self) -> int:
        return self._identity[0]

    @property
    def names(self) -> list[str | None]:
        """Each page's name, or None for one that has none."""
        if self._names is None:
            _, pages, lock = self._own_handle()
            with lock:
                self._names = tuple(pages.names())
        return list(self._names)

    def __getitem__(self, page: SupportsIndex | str) -> NDArray[Any]:
        return self.read(page)

    def __iter__(self) -> Iterator[NDArray[Any]]:
        return map(self.read, range(len(self)))

    def __contains__(self, name: object) -> bool:
        """Whether a page has this name."""
        _, pages, lock = self._own_handle()
        with lock:
            return isinstance(name, str) and pages.find(name) is not None

    def read(
        self,
        page: SupportsIndex | str,
        *,
        window: Sequence[int] | None = None,
        level: int = 0,
        resample: Resample | None = None,
    ) -> NDArray[Any]:
        """A page, or a part of it as `qtc.decode` gives one. A negative number counts from the end.

        Raises IndexError or KeyError if there is no such page, and ValueError if it is damaged.
        """
        reading = reading_of(window, level, resample, self._max_bytes)
        _, pages, lock = self._own_handle()
        with lock:
            number = pages.find(page) if isinstance(page, str) else self._number(page)
            if number is None:
                raise KeyError(page)
            image = pages.read(number, reading)
            notes = [note for note in pages.warnings() if note not in self._warned]
            self._warned.update(notes)
        warn_of(self._path, notes)
        return to_array(*image, self._max_bytes)

    def annotation(self, page: SupportsIndex | str) -> dict[str, Any] | None:
        """Those of `id`, `image_id`, `category_id`, `score` and `iscrowd` that a page had in a COCO file, or None.

        No pixel is decoded. Raises IndexError or KeyError if there is no such page.
        """
        _, pages, lock = self._own_handle()
        with lock:
            number = pages.find(page) if isinstance(page, str) else self._number(page)
            if number is None:
                raise KeyError(page)
            text = pages.annotation(number)
        return None if text is None else dict(json.loads(text))

    def close(self) -> None:
        """Lets go of the file and the last group. Reading again opens it again."""
        self._handle = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __getstate__(self) -> _State:
        return self._path, self._max_bytes, self._identity, sorted(self._warned)

    def __setstate__(self, state: _State) -> None:
        self._path, self._max_bytes, self._identity, warned = state
        self._warned, self._handle, self._names = set(warned), None, None

    def __repr__(self) -> str:
        return f"<qtc.Stack of {len(self)} pages in {self._path!r}>"

    def _number(self, page: SupportsIndex) -> int:
        number = operator.index(page)
        if not -len(self) <= number < len(self):
            raise IndexError(f"{self._path}: there is no page {number}; the last one is {len(self) - 1}")
        return number % len(self)

    def _open(self) -> tuple[_Handle, tuple[int, int]]:
        """The file, and what a copy on another machine has in common with it: its number of pages and its length."""
        pages = _native.Pages(self._path, self._max_bytes)
        return _Handle(os.getpid(), pages, threading.Lock()), (pages.count(), os.path.getsize(self._path))

    def _own_handle(self) -> _Handle:
        handle = self._handle
        if handle is None or handle.process != os.getpid():
            handle, identity = self._open()
            if identity != self._identity:
                raise ValueError(f"{self._path}: the file has changed since it was opened; open it again")
            self._handle = handle
        return handle


# Pickles then name the public path, which will not move.
Stack.__module__ = "qtc"


def open(path: Path, *, max_bytes: int = _native.MAX_BYTES) -> Stack:
    """Opens a .qt stack, a TIFF, a NIfTI or NRRD volume, a whole COCO file or a .npy file, by its first axis.

    Any other image is a stack of one page. `max_bytes` bounds a page and its group. Raises OSError if the file cannot
    be read, and ValueError if it is damaged.
    """
    return Stack(path, max_bytes=max_bytes)
