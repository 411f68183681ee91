"""Threads and forked processes."""

import multiprocessing
import sys
import threading

import numpy as np
import pytest

import qtc


def use_everything(folder):
    for shape in [(300, 300), (1100, 1100)]:
        array = np.tri(*shape, dtype=np.uint8)
        for progressive in [False, True]:
            data = qtc.encode(array, progressive=progressive)
            assert (qtc.decode(data) == array).all()
            assert qtc.decode(data, level=1).shape == (shape[0] // 2, shape[1] // 2)
        qtc.write(folder / "a.qt", array)
        mask = qtc.Mask.from_array(qtc.read(folder / "a.qt"))
        assert qtc.Mask.from_bytes(mask.to_bytes()).components() == [mask]
        assert mask.dilate(3).area > mask.area


@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="this system does not fork")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_child_does_not_wait_for_its_parents_threads(tmp_path):
    use_everything(tmp_path)
    child = multiprocessing.get_context("fork").Process(target=use_everything, args=[tmp_path])
    child.start()
    child.join(120)
    exit_code = child.exitcode
    child.kill()
    assert exit_code == 0


def test_other_threads_run_while_an_array_is_coded():
    array = np.random.default_rng(0).integers(0, 256, (1024, 1024), np.uint8)
    results, interval = [], sys.getswitchinterval()
    worker = threading.Thread(target=lambda: results.extend(qtc.encode(array) for _ in range(2)))
    # The worker is then never made to give the lock up, so this thread goes on only once it does so itself.
    sys.setswitchinterval(1000)
    try:
        worker.start()
        done_meanwhile = len(results)
        worker.join()
    finally:
        sys.setswitchinterval(interval)
    assert done_meanwhile < len(results) == 2
