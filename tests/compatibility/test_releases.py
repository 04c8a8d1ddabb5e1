"""A program written against a release keeps working. Each JSON file here was made from one."""

import json
from pathlib import Path

import pytest

from support import surface


@pytest.fixture(params=sorted(Path(__file__).parent.glob("*.json")), ids=lambda path: path.stem)
def released(request):
    return json.loads(request.param.read_text())


def test_every_name_is_there_and_takes_the_same_arguments(released):
    now = surface.names()
    assert not set(released["names"]) - set(now)
    for name, before in released["names"].items():
        positional = [parameter for parameter in before if parameter[0] != "*"]
        assert now[name][: len(positional)] == positional, name
        assert set(before) <= set(now[name]), name
        assert all("=" in added for added in set(now[name]) - set(before)), name


def test_every_command_and_flag_is_there_with_its_default(released):
    now = surface.flags()
    assert {flag: now.get(flag) for flag in released["flags"]} == released["flags"]


def test_every_json_key_is_there(released):
    now = surface.json_keys()
    for output, keys in released["json_keys"].items():
        assert set(keys) <= set(now[output]), output


def test_a_seeded_program_sends_the_same_bytes(released):
    now = surface.sent()
    assert {case: now.get(case) for case in released["sent"]} == released["sent"]
