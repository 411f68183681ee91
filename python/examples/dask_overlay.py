"""Writes two label arrays as Zarr with qtc, overlays them, and prints the area of each pair as CSV.

    python dask_overlay.py FOLDER

Each array is 2 GiB, and each of the two workers may hold 320 MiB.
"""

import argparse
import sys
from collections.abc import Callable

import dask.array as da
import numpy as np
import zarr
from distributed import Client, LocalCluster
from numpy.typing import NDArray

Integers = NDArray[np.int64]

SIDE = 16_384
CHUNK_SIDE = 1024
WORKER_BYTES = 320 * 2**20
COVERS = 5
ZONES = 4


def land_cover(rows: Integers, columns: Integers) -> Integers:
    """Winding bands, which stand in for a classifier's output."""
    bends = (300 * np.sin(rows / 400)).astype(np.int64)
    return np.clip((columns + bends[:, None]) // 3500, 0, COVERS - 1)


def zoning(rows: Integers, columns: Integers) -> Integers:
    """Slanted strips, which stand in for a map of districts."""
    return np.clip((rows[:, None] + columns // 3) // 5000, 0, ZONES - 1)


def write_labels(store: str, draw: Callable[[Integers, Integers], Integers]) -> None:
    """Has the workers draw an array and store it, a chunk at a time."""
    target = zarr.create_array(
        store,
        shape=(SIDE, SIDE),
        chunks=(CHUNK_SIDE, CHUNK_SIDE),
        dtype=np.int64,
        serializer={"name": "qtc"},
        compressors=None,
    )
    axis = da.arange(SIDE, chunks=CHUNK_SIDE, dtype=np.int64)
    labels = da.blockwise(draw, "yx", axis, "y", axis, "x", dtype=np.int64, align_arrays=False)
    # Each task writes one whole chunk, so none needs a lock.
    labels.store(target, lock=False)


def count_pairs(covers: Integers, zones: Integers) -> Integers:
    """One chunk's table of areas, behind two axes for the chunk's place."""
    areas = np.bincount((covers * ZONES + zones).ravel(), minlength=COVERS * ZONES)
    return areas.reshape(1, 1, COVERS, ZONES)


def overlay(cover_store: str, zone_store: str) -> Integers:
    """The number of pixels of each cover (a row) in each zone (a column)."""
    tables = da.map_blocks(
        count_pairs,
        da.from_zarr(cover_store),
        da.from_zarr(zone_store),
        new_axis=(2, 3),
        chunks=(1, 1, COVERS, ZONES),
        dtype=np.int64,
    )
    return np.asarray(tables.sum(axis=(0, 1)).compute())


def local_cluster() -> LocalCluster:
    """Two small worker processes that only this machine can reach."""
    return LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        memory_limit=WORKER_BYTES,
        host="127.0.0.1",
        dashboard_address=None,
        # Even with no dashboard the scheduler serves its health, by default on a fixed port.
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
    )


def main() -> None:
    parser = argparse.ArgumentParser(description="Overlay two large label arrays under Dask.")
    parser.add_argument("folder", help="a new folder or URL that every worker can reach")
    folder = parser.parse_args().folder
    cover_store, zone_store = f"{folder}/cover.zarr", f"{folder}/zones.zarr"

    with local_cluster() as cluster, Client(cluster):
        try:
            write_labels(cover_store, land_cover)
            write_labels(zone_store, zoning)
        except zarr.errors.ContainsArrayError:
            sys.exit(f"{folder} already holds these arrays; name a new folder")
        areas = overlay(cover_store, zone_store)

    print("cover,zone,pixels")
    for (cover, zone), pixels in np.ndenumerate(areas):
        print(f"{cover},{zone},{pixels}")


if __name__ == "__main__":
    main()
