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
PICKLED_BY_0_4_0 = bytes.fromhex(
    "80025d7100286366356c65642e63686970730a4275696c74496e436869700a7101298171027d7103285804000000"
    "6e616d657104580700000059583139303342710558050000006f7264657271065803000000524742710758080000"
    "00706f7765725f6f6e71084bff4bff4bff877109580800000072657365745f7573710a4bc875626366356c65642e"
    "63686970730a436869700a710b2981710c7d710d286804580800000059463932332d4635710e6806580300000047"
    "5242710f68084b004b004b00877110680a4bc8580a00000063757272656e745f6d6171114b0c580700000069646c"
    "655f6d6171124e58060000007430685f6e7371134bf54d5901867114580600000074306c5f6e7371154d21024d85"
    "0286711658060000007431685f6e7371174d21024d8502867118580600000074316c5f6e7371194bf54d59018671"
    "1a5809000000706572696f645f6e73711b4e7562652e"
)


@pytest.mark.parametrize("pickled", [PICKLED_BY_0_3_0, PICKLED_BY_0_4_0], ids=["0.3.0", "0.4.0"])
def test_chips_that_were_pickled_still_open(pickled):
    assert pickle.loads(pickled) == [f5led.YX1903B, f5led.YF923_F5.replace(order="GRB")]
