"""The DDP example: over real UDP on loopback, and against a model of its senders."""

import random
import socket

import pytest
from hypothesis import given
from hypothesis import strategies as st

from support.light_show import (
    DDP_WAYS,
    PUSH,
    QUERY,
    REPLY,
    TIME_CODE,
    VERSION_1,
    Network,
    ddp_packet,
    follows,
)


class Sender:
    def __init__(self, example):
        self._address = ("127.0.0.1", int(example.logged().split()[-1]))
        self._last = None
        assert not any(example.frame())

    def send(self, way, picture, first_channel=1):
        with socket.socket(type=socket.SOCK_DGRAM) as sender:
            for part in way.parts(picture, self._last):
                sender.sendto(way.packet(*part, first_channel), self._address)
        self._last = picture


def test_each_senders_packets_light_every_pixel(start_example):
    settings = {"COUNT": 600, "FIRST_CHANNEL": 5001, "MAX_CURRENT_MA": None}
    example = start_example("ddp", "127.0.0.1", 0, SENDER_TIMEOUT_S=600, **settings)
    sender, dice = Sender(example), random.Random(1)
    for way in DDP_WAYS.values():
        picture = bytes(dice.choices(range(1, 256), k=1800))
        with_a_new_end = picture[:1500] + picture[:300]
        for wanted in (picture, with_a_new_end):
            sender.send(way, wanted, first_channel=5001)
            others = example.frames_until(wanted)[:-1]
            assert others == [] or way.push == "each"


def test_it_limits_the_current_ends_the_white_of_a_late_supply_and_ends_dark(start_example):
    settings = {"CHIP": "yx1903b", "SENDER_TIMEOUT_S": 600, "REFRESH_S": 0}
    example = start_example("ddp", "127.0.0.1", 0, **settings)
    Sender(example).send(DDP_WAYS["xLights"], b"\xff" * 900)
    dimmed = example.frame()
    assert 1900 < 300 * 0.7 + sum(dimmed) * 17 / 255 <= 2000
    assert example.recovers_from_a_drop_out(dimmed)
    example.process.terminate()
    assert example.frame() == bytes(900) and example.process.wait(60) == 0


@pytest.mark.parametrize(("port", "said"), [("x", "DDP"), ("99999", "Cannot listen")])
def test_a_wrong_port_is_said(start_example, port, said):
    assert said in start_example("ddp", "127.0.0.1", port).logged()


def test_a_flood_of_packets_does_not_keep_the_leds_waiting():
    network = Network()
    for index in range(2500):
        network.send(0, ddp_packet(0, bytes([1 + index // 10]), VERSION_1 | PUSH))
    network.run("ddp", until=0.1, frame_s=0, COUNT=1)
    assert [frame[0] for _, frame in network.frames] == [0, 100, 200, 250]


def not_for_us(offset):
    """Packets that would show as white, if they were taken."""
    white, push = b"\xff" * 6, VERSION_1 | PUSH
    return [
        b"",
        ddp_packet(offset, white, push)[:9],
        ddp_packet(offset, white, push)[:-1],
        ddp_packet(offset, white, push | TIME_CODE)[:-1],
        ddp_packet(offset, white, push | QUERY),
        ddp_packet(offset, white, push | REPLY),
        *(ddp_packet(offset, white, version | PUSH) for version in (0, 0x80, 0xC0)),
        *(ddp_packet(offset, white, push, data_type) for data_type in (0x1B, 0x80)),
        *(ddp_packet(offset, white, push, destination=other) for other in (0, 2, 250)),
        ddp_packet(offset, b"", push, destination=251),
    ]


class Model:
    """What the LEDs should show, worked out one channel at a time."""

    def __init__(self, count, first_channel):
        self.channels = range(first_channel, first_channel + 3 * count)
        self.levels = {}
        self.pictures = [bytes(3 * count)]

    def take(self, channel, data, is_push):
        self.levels.update(enumerate(data, channel))
        if is_push:
            self.pictures.append(bytes(self.levels.get(number, 0) for number in self.channels))

    def go_dark(self):
        self.levels.clear()
        self.take(1, b"", True)


FIRST_CHANNELS = st.sampled_from([1, 1, 2, 7, 901, 70_000, 2**32 - 2000])
SENDERS = st.fixed_dictionaries(
    {
        "way": st.sampled_from(list(DDP_WAYS.values())),
        "shift": st.sampled_from([0, 0, 0, -7, 4, 2000]),  # from our first channel to its own
        "count": st.sampled_from([1, 4, 9, 20]),
        "size": st.sampled_from([7, 12, 1440]),
        "flags": st.sampled_from([VERSION_1, VERSION_1 | TIME_CODE]),
        "destination": st.sampled_from([1, 255]),
    }
)
# Which sender sends a picture, the seed of its colours and its losses, and the pause after it.
STEPS = st.tuples(
    st.integers(0, 1), st.integers(0, 2**16), st.sampled_from([0, 0.02, 0.4, 4.5, 5.5])
)


@given(
    count=st.sampled_from([1, 4, 9]),
    first_channel=FIRST_CHANNELS,
    senders=st.lists(SENDERS, min_size=2, max_size=2),
    steps=st.lists(STEPS, min_size=3, max_size=8),
    is_lossy=st.booleans(),
    frame_s=st.sampled_from([0, 0.01, 0.1]),
)
def test_the_leds_show_what_was_pushed(count, first_channel, senders, steps, is_lossy, frame_s):
    network, model = Network(), Model(count, first_channel)
    last_sent, settled, now, heard_at = {}, {}, 0, 0
    for index, seed, pause_s in steps:
        sender, dice = senders[index], random.Random(seed)
        way, its_first = sender["way"], max(1, first_channel + sender["shift"])
        before = last_sent.get(index)
        picture = bytearray(before or dice.randbytes(3 * sender["count"]))
        for _ in range(dice.choice([0, 1, 9])):
            picture[dice.randrange(len(picture))] = dice.randrange(256)
        last_sent[index] = picture = bytes(picture)
        for start, data, is_push in way.parts(picture, before, sender["size"]):
            fields = {key: sender[key] for key in ("flags", "destination")}
            packet = way.packet(start, data, is_push, its_first, sequence=seed % 16, **fields)
            for _ in range(dice.choice([0, 1, 1, 2]) if is_lossy else 1):
                network.send(now, packet + dice.choice([b"", b"padding"]))
                model.take(its_first + start, data, is_push)
                heard_at = now
            network.send(now, dice.choice(not_for_us(first_channel - 1)))
            now += dice.choice([0, 0.001])
        if 4.6 < now + pause_s - heard_at < 5.4:  # too near the timeout to say what is right
            pause_s += 1
        now += pause_s
        if now - heard_at > 5:
            model.go_dark()
        if pause_s >= 0.4:
            settled[now - 0.001] = model.pictures[-1]
    settled[now + 0.3] = model.pictures[-1]

    network.run("ddp", now + 0.3, frame_s, COUNT=count, FIRST_CHANNEL=first_channel)
    assert follows(network.frames, model.pictures)
    assert {time: network.shown_at(time) for time in settled} == settled
    assert network.longest_rest() <= 0.5


@given(
    way=st.sampled_from(list(DDP_WAYS.values())),
    ours=FIRST_CHANNELS,
    firsts=st.lists(FIRST_CHANNELS, min_size=1, max_size=2),
    count=st.sampled_from([2, 300, 600]),
    missed=st.integers(0, 2),
)
def test_a_wrong_first_channel_is_said_once_and_its_fix_works(way, ours, firsts, count, missed):
    picture = b"\1\2\3" * count

    def run(firsts, setting):
        """One sender after another. The receiver starts in the middle of the first picture."""
        network = Network()
        for turn, first in enumerate(firsts):
            for step, parts in enumerate([way.parts(picture)[missed:], *[way.parts(picture)] * 4]):
                for part in parts:
                    network.send(10 * turn + 0.5 * step, way.packet(*part, first))
        network.run("ddp", 10 * len(firsts), 0.01, COUNT=2, FIRST_CHANNEL=setting)
        return network

    wrong = [first for first in firsts if ours not in range(first, first + 3 * count)]
    said = run(firsts, ours).log.splitlines()
    assert len(said) == len(wrong)
    for line, first in zip(said, wrong):
        assert f"set FIRST_CHANNEL = {first} " in line
        fixed = run([first], first)
        assert fixed.log == "" and fixed.shown_at(3) == b"\1\2\3" * 2
