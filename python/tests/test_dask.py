"""The Dask example, run as a user runs it."""

import math
import runpy
import subprocess
import sys
from bisect import bisect
from collections import Counter
from itertools import pairwise
from pathlib import Path

import psutil
import zarr

EXAMPLE = Path(__file__).parents[1] / "examples" / "dask_overlay.py"


def areas_from_runs(side):
    """The example's areas from where each row's labels change, with no array at all."""
    areas = Counter()
    for row in range(side):
        bend = int(300 * math.sin(row / 400))
        cover_edges = [3500 * cover - bend for cover in range(1, 5)]
        zone_edges = [3 * (5000 * zone - row) for zone in range(1, 4)]
        changes = {0, side, *(edge for edge in cover_edges + zone_edges if 0 < edge < side)}
        for start, end in pairwise(sorted(changes)):
            areas[bisect(cover_edges, start), bisect(zone_edges, start)] += end - start
    return areas


def test_the_example_counts_areas_of_arrays_far_larger_than_a_worker(tmp_path):
    command = [sys.executable, EXAMPLE, tmp_path]
    run = subprocess.run(command, capture_output=True, text=True, timeout=300, check=False)
    assert run.returncode == 0, run.stderr
    assert "Restarting worker" not in run.stderr

    example = runpy.run_path(str(EXAMPLE))
    heading, *lines = run.stdout.splitlines()
    rows = [map(int, line.split(",")) for line in lines]
    assert heading == "cover,zone,pixels"
    assert Counter({(cover, zone): area for cover, zone, area in rows}) == areas_from_runs(example["SIDE"])

    for name in ["cover.zarr", "zones.zarr"]:
        labels = zarr.open_array(tmp_path / name, mode="r")
        assert labels.serializer.to_dict()["name"] == "qtc"
        assert labels.nbytes > 6 * example["WORKER_BYTES"]
        assert labels.nbytes_stored() < labels.nbytes / 1000


def test_the_examples_cluster_is_two_limited_processes_on_loopback():
    example = runpy.run_path(str(EXAMPLE))
    with example["local_cluster"]() as cluster:
        workers = cluster.workers.values()
        limits = [worker.memory_limit for worker in cluster.scheduler.workers.values()]
        assert limits == [example["WORKER_BYTES"]] * 2
        processes = [psutil.Process(), *(psutil.Process(worker.pid) for worker in workers)]
        sockets = [socket for process in processes for socket in process.net_connections()]
        assert {socket.laddr.ip for socket in sockets} == {"127.0.0.1"}
