"""The DDP example, over real UDP on loopback."""

import random
import signal
import socket
import struct

import pytest

VERSION_1, PUSH, TIME_CODE, QUERY = 0x40, 0x01, 0x10, 0x02
DARK = bytes(900)


class Sender:
    def __init__(self, example):
        self.example = example
        self._address = ("127.0.0.1", int(example.logged().split()[-1]))
        assert example.frame() == DARK

    def raw(self, packet):
        with socket.socket(type=socket.SOCK_DGRAM) as sender:
            sender.sendto(packet, self._address)

    def send(self, place, data, flags=0, data_type=0x0B, destination=1):
        header = struct.pack(
            ">4BIH", VERSION_1 ^ flags, 1, data_type, destination, place, len(data)
        )
        self.raw(header + b"time" * bool(flags & TIME_CODE) + data)

    def picture(self, level):
        for place in (0, 300, 600):
            self.send(place, bytes([level]) * 300, PUSH * (place == 600))

    def shows(self, picture):
        """Wait for a picture, and return the others that came before it."""
        return self.example.frames_until(picture)[:-1]


@pytest.fixture
def start(start_example):
    def start(timeout_s=600):
        return Sender(start_example("ddp", "127.0.0.1", 0, SENDER_TIMEOUT_S=timeout_s))

    return start


def test_a_picture_is_shown_when_it_is_whole_in_each_way_that_senders_have(start):
    sender = start()
    sender.picture(1)
    assert sender.shows(b"\1" * 900) == []
    sender.send(0, b"\2" * 900, PUSH | TIME_CODE, data_type=1, destination=255)
    assert sender.shows(b"\2" * 900) == []
    sender.send(0, b"\3" * 900)
    sender.send(0, b"", PUSH)  # one push for all the receivers of a show
    assert sender.shows(b"\3" * 900) == []
    sender.send(0, b"\4" * 1440)  # a sender with more pixels than we have
    sender.send(1440, b"\5" * 1440, PUSH)
    assert sender.shows(b"\4" * 900) == []
    sender.send(0, b"\6" * 30, PUSH)  # and one with fewer
    assert sender.shows(b"\6" * 30 + bytes(870)) == []


def test_a_picture_with_a_packet_missing_or_of_another_kind_is_never_shown(start):
    sender, third = start(), b"\7" * 300
    bad_pictures = [
        [(0, third), (600, third, PUSH)],
        [(300, third), (600, third, PUSH)],
        [(0, third), (300, third), (0, b"", PUSH)],
        [(0, third), (300, third)],
        [(0, third, PUSH | QUERY)],
        [(0, third, PUSH | 0xC0)],
        [(0, third, PUSH, 0x1B)],
        [(0, third, PUSH, 0x0B, 250)],
        [(0xFFFFFFFF, third, PUSH)],
    ]
    for level, packets in enumerate(bad_pictures, 10):
        sender.example.pause()  # so that the bad one would be the newest
        sender.picture(level)
        for packet in packets:
            sender.send(*packet)
        sender.example.process.send_signal(signal.SIGCONT)
        assert sender.shows(bytes([level]) * 900) == []


def test_it_survives_any_packet_and_ends_dark(start):
    sender, dice = start(), random.Random(1)
    for level in range(1, 6):
        for size in (0, 1, 9, 10, 13, 14, 200, 20_000):
            sender.raw(dice.randbytes(size))
            sender.raw(bytes([0x51, 0, 1, 1, 0, 0, 0, 0]) + dice.randbytes(size))
        sender.picture(level)
        sender.shows(bytes([level]) * 900)
    sender.example.process.terminate()
    assert sender.shows(DARK) == [] and sender.example.process.wait(60) == 0


def test_it_goes_dark_when_the_sender_stops(start):
    sender = start(timeout_s=0.5)
    sender.picture(1)
    assert sender.shows(DARK) == [b"\1" * 900]


@pytest.mark.parametrize(("port", "said"), [("x", "DDP"), ("99999", "Cannot listen")])
def test_a_wrong_port_is_said(start_example, port, said):
    assert said in start_example("ddp", "127.0.0.1", port).logged()
