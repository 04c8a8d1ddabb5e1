"""The sACN example: over real UDP on loopback, and against a model of its senders."""

import itertools
import random
import socket
from typing import NamedTuple

import pytest
import sacn
from hypothesis import given
from hypothesis import strategies as st

from support.light_show import PREVIEW, TERMINATED, Network, follows, sacn_packet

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


@pytest.fixture
def start(start_example):
    def start(no_route=False, **settings):
        """Return the example and its port. No sender times out, however busy the machine is."""
        prelude = ON_LOOPBACK.format(no_route=no_route)
        example = start_example("sacn", prelude=prelude, SENDER_TIMEOUT_S=600, **settings)
        port = int(example.line())
        assert [example.line(), example.line()] == ["239.255.0.1\n", "239.255.0.2\n"]
        assert example.frame() == bytes(900)
        return example, port

    return start


def test_it_shows_what_the_sacn_packages_own_sender_sends(start, monkeypatch):
    example, port = start()
    monkeypatch.setattr("sacn.sending.sender_socket_udp.DEFAULT_PORT", port)
    sender = sacn.sACNsender("127.0.0.1", bind_port=0, universeDiscovery=False)
    sender.start()
    try:
        for universe in (1, 2):
            sender.activate_output(universe)
            sender[universe].destination = "127.0.0.1"
            sender[universe].dmx_data = (universe,) * 510
        example.frames_until(b"\1" * 510 + b"\2" * 390)
        sender.deactivate_output(1)
        example.frames_until(bytes(510) + b"\2" * 390)
    finally:
        sender.stop()


def test_with_no_multicast_it_takes_unicast_limits_the_current_and_ends_dark(start):
    example, port = start(no_route=True, CHIP="yx1903b", REFRESH_S=0)
    assert "unicast" in example.logged()
    with socket.socket(type=socket.SOCK_DGRAM) as sender:
        sender.sendto(sacn_packet(2, b"\xff" * 510), ("127.0.0.1", port))
    dimmed = example.frame()
    assert 1900 < 300 * 0.7 + sum(dimmed) * 17 / 255 <= 2000
    assert example.recovers_from_a_drop_out(dimmed)
    example.process.terminate()
    assert example.frame() == bytes(900) and example.process.wait(60) == 0


def test_when_it_is_behind_it_skips_pictures_but_a_flood_does_not_keep_the_leds_waiting():
    network = Network()
    for index in range(1200):
        network.send(0, sacn_packet(1, bytes([1 + index // 10]), sequence=index))
    network.run("sacn", until=0.1, frame_s=0, COUNT=1)
    assert [frame[0] for _, frame in network.frames] == [0, 100, 120]


def not_for_us(universe, past_ours):
    """Packets that would win, and show as white, if they were taken."""
    white, boss = b"\xff" * 9, {"name": b"boss", "priority": 200}
    return [
        b"",
        sacn_packet(universe, white, **boss)[:125],
        sacn_packet(universe, white, options=PREVIEW, **boss),
        sacn_packet(universe, white, start_code=0xDD, **boss),
        sacn_packet(universe, white, name=b"\xff", priority=200),
        sacn_packet(universe, white, name=b"boss", priority=255),
        sacn_packet(0, white, **boss),
        sacn_packet(past_ours, white, **boss),
    ]


class Stream(NamedTuple):
    """The latest from one sender, for one universe."""

    priority: int
    data: bytes
    heard_at: float


class Model:
    """What the LEDs should show. It is told only of packets that are new and in order."""

    def __init__(self, count):
        self.count = count
        self.streams = {}  # by (universe, sender), the oldest first
        self.pictures = [bytes(3 * count)]

    def live(self, universe):
        rivals = [stream for (number, _), stream in self.streams.items() if number == universe]
        best = max((stream.priority for stream in rivals), default=0)
        return next((stream for stream in rivals if stream.priority == best), None)

    def end_picture(self):
        channels = b""
        for universe in (1, 2, 3):
            live = self.live(universe)
            channels += (live.data if live else b"")[:510].ljust(510, b"\0")
        self.pictures.append(channels[: 3 * self.count])

    def wait(self, now, seconds):
        """Return the end of a pause, put off until no stream is near its timeout."""
        end = now + seconds
        while any(2.3 < end - stream.heard_at < 2.9 for stream in self.streams.values()):
            end += 0.4
        for key, stream in sorted(self.streams.items(), key=lambda item: item[1].heard_at):
            if end - stream.heard_at > 2.5:
                del self.streams[key]
                self.end_picture()
        return end


SENDERS = st.fixed_dictionaries(
    {
        "universes": st.sampled_from([(1, 2, 3), (1, 2, 3), (1, 2), (2, 3), (1,), (2,)]),
        "priority": st.sampled_from([100, 100, 1, 200]),
        "channels": st.sampled_from([510, 512, 4]),
        "sequence": st.sampled_from([0, 100, 253]),
    }
)
# Which sender acts, whether it ends its streams, a seed for the rest, and the pause after it.
STEPS = st.tuples(
    st.integers(0, 1),
    st.sampled_from([False] * 5 + [True]),
    st.integers(0, 2**16),
    st.sampled_from([0, 0, 0.02, 0.4, 2, 3]),
)


@given(
    count=st.sampled_from([341, 510, 171, 170, 2]),
    senders=st.lists(SENDERS, min_size=2, max_size=2),
    steps=st.lists(STEPS, min_size=3, max_size=8),
    is_lossy=st.booleans(),
    frame_s=st.sampled_from([0, 0.01, 0.03]),
)
def test_the_leds_show_whole_pictures_of_the_best_sender(count, senders, steps, is_lossy, frame_s):
    network, model = Network(), Model(count)
    sequences = [sender["sequence"] for sender in senders]
    past_ours = 2 + (count - 1) // 170
    settled, now = {}, 0
    for index, is_ending, seed, pause_s in steps:
        sender, dice = senders[index], random.Random(seed)
        sequences[index] += dice.choice([1, 1, 15])
        fields = {"name": b"sender %d" % index, "priority": sender["priority"]}
        for universe in sender["universes"]:
            if is_lossy and dice.random() < 0.2:
                continue
            data, key = dice.randbytes(sender["channels"]), (universe, index)
            options = TERMINATED * is_ending
            packet = sacn_packet(
                universe, data, sequence=sequences[index], options=options, **fields
            )
            network.send(now, packet)
            if is_ending or (is_lossy and dice.random() < 0.3):
                network.send(now, packet)
            if is_ending:
                model.streams.pop(key, None)
            else:
                model.streams[key] = Stream(sender["priority"], data, now)
                if is_lossy and dice.random() < 0.3:  # an older packet comes late
                    older = sequences[index] - dice.choice([1, 19])
                    network.send(now, sacn_packet(universe, b"\xff" * 9, sequence=older, **fields))
                if dice.random() < 0.3:  # a standby starts and stops, in the middle of the picture
                    standby = {"name": b"standby", "priority": dice.choice([0, sender["priority"]])}
                    network.send(now, sacn_packet(universe, b"\xff" * 9, **standby))
                    network.send(now, sacn_packet(universe, b"", options=TERMINATED, **standby))
            network.send(now, dice.choice(not_for_us(universe, past_ours)))
            now += dice.choice([0, 0.001])
        model.end_picture()
        now = model.wait(now, pause_s)
        if pause_s >= 0.4:
            settled[now - 0.001] = model.pictures[-1]
    now = model.wait(now, 0.4)
    settled[now] = model.pictures[-1]

    network.run("sacn", now, frame_s, COUNT=count)
    assert follows(network.frames, model.pictures)
    assert {time: network.shown_at(time) for time in settled} == settled
    assert network.longest_rest() <= 0.5


@given(count=st.sampled_from([341, 171, 2]), sender=SENDERS, period_s=st.sampled_from([0.02, 0.1]))
def test_each_picture_of_a_steady_sender_is_shown_and_then_its_end(count, sender, period_s):
    network, model = Network(), Model(count)
    for turn, options in enumerate([0, 0, 0, TERMINATED]):
        now = turn * period_s
        for universe in sender["universes"]:
            data, now = bytes([1 + turn]) * sender["channels"], now + 0.001
            packet = sacn_packet(
                universe, data, sequence=sender["sequence"] + turn, options=options
            )
            network.send(now, packet)
            network.send(now, packet)
            model.streams[universe, 0] = Stream(100, b"" if options else data, now)
        model.end_picture()
    network.run("sacn", now + 0.2, frame_s=0, COUNT=count)
    shown = [frame for frame, _ in itertools.groupby(frame for _, frame in network.frames)]
    assert shown == [picture for picture, _ in itertools.groupby(model.pictures)]
