"""Pickles as each release wrote them. If a test here fails, mend the code."""

import pickle
from pathlib import Path

import pytest
from numpy.testing import assert_array_equal

import qtc

FIXTURES = Path(__file__).parents[2] / "fixtures"


def pickled(name, state):
    """A class of `qtc`, made without its constructor and then given a state."""
    return b"\x80\x03cqtc\n" + name + b"\n)\x81" + pickle.dumps(state, 3)[2:-1] + b"b."


@pytest.mark.parametrize("name", ["golden/page.fast.qt", "golden-2/page.fast.qt"])
def test_a_masks_state_is_a_file_of_any_release(name):
    state = (FIXTURES / name).read_bytes()
    assert_array_equal(pickle.loads(pickled(b"Mask", state)).to_array(), qtc.decode(state))


def test_a_stacks_state_is_its_path_and_what_the_file_was():
    path = FIXTURES / "golden-2/stack-mask.qt"
    stack = pickle.loads(pickled(b"Stack", (str(path), 1 << 31, (9, 399), [])))
    assert_array_equal(list(stack), qtc.decode(path.read_bytes()))
    assert b"cqtc\nStack\n" in pickle.dumps(stack, 3)
