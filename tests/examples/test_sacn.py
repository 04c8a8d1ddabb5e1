"""The sACN example, over real UDP on loopback. The packets are laid out here, after E1.31."""

import itertools
import signal
import socket
import struct

import pytest
import sacn

# The example listens on every interface, which a test must not.
ON_LOOPBACK = """
import socket
class OnLoopback(socket.socket):
    def bind(self, address):
        super().bind(("127.0.0.1", 0))
        print(self.getsockname()[1], flush=True)
    def setsockopt(self, level, option, value):
        if option == socket.IP_ADD_MEMBERSHIP:
            print(socket.inet_ntoa(value[:4]), flush=True)
            if {no_route}:
                raise OSError(19, "No such device")
socket.socket = OnLoopback
"""
PREVIEW, TERMINATED = 0x80, 0x40
DARK = bytes(900)
# Nothing may depend on how soon a busy machine sends the next packet.
NEVER_S = 600


class Sender:
    def __init__(self, example):
        self.example = example
        self.address = ("127.0.0.1", int(example.line()))
        self._sequence = itertools.count(1)
        assert [example.line(), example.line()] == ["239.255.0.1\n", "239.255.0.2\n"]
        assert example.frame() == DARK

    def raw(self, packet):
        with socket.socket(type=socket.SOCK_DGRAM) as sender:
            sender.sendto(packet, self.address)

    def send(self, universe, channels, options=0, start_code=0, name=b"live", **fields):
        """The name is the sender's ID too."""
        size = 126 + len(channels)
        sequence = fields.get("sequence", next(self._sequence) % 256)
        packet = struct.pack(">HH12sHI16s", 16, 0, b"ASC-E1.17", 0x7000 + size - 16, 4, name)
        framing = (name, fields.get("priority", 100), 0, sequence, options, universe)
        packet += struct.pack(">HI64sBHBBH", 0x7000 + size - 38, 2, *framing)
        data = (0x7000 + size - 115, 2, 0xA1, 0, 1, 1 + len(channels), start_code)
        self.raw(packet + struct.pack(">HBBHHHB", *data) + channels)

    def picture(self, first, second, **fields):
        self.send(1, bytes([first]) * 510, **fields)
        self.send(2, bytes([second]) * 390, **fields)

    def shows(self, first, second):
        """Wait for a picture, and return the others that came before it."""
        return self.example.frames_until(picture(first, second))[:-1]


@pytest.fixture
def start(start_example):
    def start(no_route=False, **settings):
        settings = {"SENDER_TIMEOUT_S": NEVER_S, "PICTURE_TIMEOUT_S": NEVER_S, **settings}
        prelude = ON_LOOPBACK.format(no_route=no_route)
        return Sender(start_example("sacn", prelude=prelude, **settings))

    return start


def picture(first, second):
    return bytes([first]) * 510 + bytes([second]) * 390


def test_each_picture_is_shown_once_and_whole(start):
    sender = start()
    for levels in [(1, 2), (3, 2), (5, 6), (5, 7), (8, 9)]:
        sender.picture(*levels)
        sender.picture(*levels)
        assert sender.shows(*levels) == []


def test_it_shows_what_the_sacn_packages_own_sender_sends(start, monkeypatch):
    receiver = start(PICTURE_TIMEOUT_S=0.05)
    monkeypatch.setattr("sacn.sending.sender_socket_udp.DEFAULT_PORT", receiver.address[1])
    sender = sacn.sACNsender("127.0.0.1", bind_port=0, universeDiscovery=False)
    sender.start()
    try:
        for universe in (1, 2):
            sender.activate_output(universe)
            sender[universe].destination = "127.0.0.1"
            sender[universe].dmx_data = (universe,) * 510
        receiver.shows(1, 2)
        sender.deactivate_output(1)
        receiver.shows(0, 2)
    finally:
        sender.stop()


def test_short_and_long_packets_are_taken_and_all_others_left_out(start):
    sender = start()
    sender.send(1, b"\1" * 510 + b"\xff\xff", sequence=200)
    sender.send(3, b"\xff" * 510)
    sender.send(2, b"\x64" * 510, start_code=0xDD)
    sender.send(2, b"\xff" * 510, options=PREVIEW)
    sender.send(2, b"\xff", name=b"\xff")
    sender.send(2, b"\xff", priority=255)
    sender.raw(b"")
    sender.send(2, b"\2\3\4")
    assert sender.example.frame() == b"\1" * 510 + b"\2\3\4" + bytes(387)
    sender.send(1, b"\7" * 510, sequence=199)  # it was overtaken on its way
    sender.send(2, b"\2" * 390)
    assert sender.shows(1, 2) == []
    sender.picture(255, 255)
    assert 1900 < 300 + sum(sender.example.frame()) * 15 / 255 <= 2000


def test_a_universe_that_its_sender_ends_goes_dark_and_stays_so_while_the_other_goes_on(start):
    sender = start()
    sender.picture(1, 2)
    sender.shows(1, 2)
    sender.send(1, b"\1" * 510, options=TERMINATED)
    for level in (3, 4):
        sender.send(2, bytes([level]) * 390)
        assert sender.shows(0, level) == []


def test_a_sender_that_dies_goes_dark_and_does_not_come_back_with_another(start):
    sender = start(SENDER_TIMEOUT_S=0.5, PICTURE_TIMEOUT_S=0.05)
    sender.send(1, b"\1" * 510, name=b"first")
    assert sender.shows(0, 0) == [picture(1, 0)]
    sender.send(2, b"\2" * 390, name=b"second")
    assert sender.shows(0, 2) == []


@pytest.mark.parametrize("priority", [50, 100])
def test_a_standby_sender_changes_nothing_until_the_live_one_ends(start, priority):
    sender, standby = start(), {"name": b"standby", "priority": priority}
    sender.picture(1, 1)
    sender.shows(1, 1)
    sender.picture(9, 9, **standby)
    sender.picture(9, 9, options=TERMINATED, **standby)
    sender.picture(2, 2)
    assert sender.shows(2, 2) == []
    sender.picture(9, 9, **standby)
    sender.picture(2, 2, options=TERMINATED)
    assert sender.shows(9, 9) == []
    sender.picture(3, 3, name=b"boss", priority=150)
    assert sender.shows(3, 3) == []


def test_after_falling_behind_it_shows_the_newest_picture_next(start):
    sender = start()
    sender.example.pause()
    for level in range(1, 21):
        sender.picture(level, level)
    sender.example.process.send_signal(signal.SIGCONT)
    assert sender.shows(20, 20) == []


def test_with_no_route_for_multicast_it_says_so_takes_unicast_and_ends_dark(start):
    sender = start(no_route=True)
    sender.picture(0, 1)
    assert sender.shows(0, 1) == [] and "unicast" in sender.example.logged()
    sender.example.process.terminate()
    assert sender.shows(0, 0) == [] and sender.example.process.wait(60) == 0
