"""A program written against a release keeps working. Each JSON file here was made from one."""

import json
import pickle
from pathlib import Path

import pytest

import f5led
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


PICKLED_BY_0_3_0 = bytes.fromhex(
    "80025d7100286366356c65642e63686970730a436869700a7101298171027d710358040000005f726f7771042858"
    "07000000595831393033427105580300000052474271064bff4bff4bff8771074bc874710873626801298171097d"
    "710a680428580800000059463932332d4635710b5803000000475242710c4b004b004b0087710d4bc84b0c4e4bf5"
    "4d590186710e4d21024d850286710f4d21024d85028671104bf54d59018671114e7471127362652e"
)


def test_chips_that_were_pickled_still_open():
    assert pickle.loads(PICKLED_BY_0_3_0) == [f5led.YX1903B, f5led.YF923_F5.replace(order="GRB")]
