"""The sACN example, over real UDP on loopback. The packets are laid out here, after E1.31."""

import itertools
import socket
import struct

import pytest

# The package binds to every interface, whatever address it is given.
ON_LOOPBACK = """
import socket
class OnLoopback(socket.socket):
    def bind(self, address):
        super().bind(("127.0.0.1", 0))
        print(self.getsockname()[1], flush=True)
    def setsockopt(self, level, option, value):
        if option == socket.IP_ADD_MEMBERSHIP:
            print(socket.inet_ntoa(value[:4]), flush=True)
socket.socket = OnLoopback
from sacn.receiving import receiver_handler
receiver_handler.E131_NETWORK_DATA_LOSS_TIMEOUT_ms = {timeout_ms}
"""
# Nothing may depend on how soon a busy machine sends the next packet.
NEVER_QUIET = """
import queue
class Patient(queue.SimpleQueue):
    def get(self, timeout=None):
        return super().get()
import f5led
queue.SimpleQueue = Patient
"""
PREVIEW, TERMINATED = 0x80, 0x40
DARK = bytes(900)


class Sender:
    def __init__(self, example):
        self._address = ("127.0.0.1", int(example.line()))
        self._sequence = itertools.count(1)
        self.frame, self.logged, self.process = example.frame, example.logged, example.process
        assert [example.line(), example.line()] == ["239.255.0.1\n", "239.255.0.2\n"]
        assert self.frame() == DARK

    def send(self, universe, channels, options=0, start_code=0, name=b"test"):
        size, sequence = 126 + len(channels), next(self._sequence) % 256
        packet = struct.pack(">HH12sHI16x", 16, 0, b"ASC-E1.17", 0x7000 + size - 16, 4)
        framing = (0x7000 + size - 38, 2, name, 100, 0, sequence, options, universe)
        packet += struct.pack(">HI64sBHBBH", *framing)
        data = (0x7000 + size - 115, 2, 0xA1, 0, 1, 1 + len(channels), start_code)
        with socket.socket(type=socket.SOCK_DGRAM) as sender:
            sender.sendto(packet + struct.pack(">HBBHHHB", *data) + channels, self._address)

    def picture(self, first, second):
        self.send(1, bytes([first]) * 510)
        self.send(2, bytes([second]) * 390)


@pytest.fixture
def start(start_example):
    def start(prelude="", timeout_ms=600_000):
        prelude += ON_LOOPBACK.format(timeout_ms=timeout_ms)
        return Sender(start_example("sacn", prelude=prelude))

    return start


def picture(first, second):
    return bytes([first]) * 510 + bytes([second]) * 390


def test_each_picture_is_shown_once_and_whole_whichever_universes_change(start):
    sender = start(NEVER_QUIET)
    for levels in [(1, 2), (1, 2), (3, 2), (4, 2), (5, 6), (5, 7), (8, 9)]:
        sender.picture(*levels)
    expected = [(1, 2), (3, 2), (4, 2), (5, 6), (5, 7), (8, 9)]
    assert [sender.frame() for _ in expected] == [picture(*levels) for levels in expected]


def test_short_and_long_packets_are_taken_and_other_kinds_left_out(start):
    sender = start(NEVER_QUIET)
    sender.send(1, b"\1" * 510 + b"\xff\xff")
    sender.send(3, b"\xff" * 510)
    sender.send(2, b"\x64" * 510, start_code=0xDD)
    sender.send(2, b"\xff" * 510, options=PREVIEW)
    sender.send(2, b"\2\3\4")
    assert sender.frame() == b"\1" * 510 + b"\2\3\4" + bytes(387)
    sender.picture(255, 255)
    assert 1900 < 300 + sum(sender.frame()) * 15 / 255 <= 2000


def test_it_goes_dark_when_the_sender_says_that_it_stops_and_lights_when_it_is_back(start):
    sender = start()
    for level in (5, 5, 6):
        sender.send(1, bytes([level]) * 510)
        frame = sender.frame()
        if level == 6 and frame == picture(5, 0):  # the package says "back" before it gives data
            frame = sender.frame()
        assert frame == picture(level, 0)
        sender.send(1, bytes([level]) * 510, options=TERMINATED)
        assert sender.frame() == DARK


def test_it_goes_dark_when_the_sender_falls_silent(start):
    sender = start(timeout_ms=1000)
    sender.send(2, b"\1" * 390)
    assert (sender.frame(), sender.frame()) == (picture(0, 1), DARK)


@pytest.mark.parametrize("status", [0, 1], ids=["systemd", "a packet that stops the receiver"])
def test_it_ends_dark(start, status):
    sender = start()
    sender.send(2, b"\1" * 390)
    assert any(sender.frame())
    sender.send(1, b"", name=b"\xff") if status else sender.process.terminate()
    assert sender.frame() == DARK and sender.process.wait(60) == status


def test_with_no_route_for_multicast_it_says_so_and_takes_unicast(start):
    no_route = """
import sacn
join = sacn.sACNreceiver.join_multicast
def fail(receiver, universe):
    join(receiver, universe)
    raise OSError(19, "No such device")
sacn.sACNreceiver.join_multicast = fail
"""
    sender = start(no_route)
    sender.send(2, b"\1" * 390)
    assert sender.frame() == picture(0, 1) and "unicast" in sender.logged()
