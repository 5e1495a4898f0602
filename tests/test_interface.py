"""The public interface is permanent. After adding to it, run `python tests/interface.py --pin`."""

import json

import pytest
from interface import PINNED, REFERENCE, breaks, interface, reference

RELEASED = json.loads(PINNED.read_text())


def test_every_released_name_argument_and_flag_still_works():
    assert breaks(RELEASED, interface()) == []


def test_every_public_name_is_pinned_and_in_the_reference():
    assert interface() == RELEASED
    assert REFERENCE.read_text("utf-8") == reference()


@pytest.mark.parametrize(
    ("now", "broken"),
    [
        ({"f": ["a", "b=1", "c=2", "*", "d", "e=3"]}, False),
        ({"f": ["b=1", "a", "*", "d"]}, True),
        ({"f": ["a", "b=2", "*", "d"]}, True),
        ({"f": ["a", "*", "d", "b=1"]}, True),
        ({"f": ["a", "b=1", "*", "d", "e"]}, True),
        ({"f": ["a", "b=1"]}, True),
        ({"f": None}, True),
        ({}, True),
    ],
)
def test_only_optional_arguments_may_be_added(now, broken):
    assert breaks({"f": ["a", "b=1", "*", "d"]}, now) == ["f"] * broken
