"""Random programs on the real Blinka: all that leaves each pin is held against the model."""

import pytest
from wire.boards import FTDI, OWN_BUS, OWN_BUS_HZ, U2IF, Jetson, OwnOutputs, Pi1To4, Pi5
from wire.draws import draw_leds, drawn
from wire.model import BUILT_IN, DEFAULTS, SLOW, Frame, Strip
from wire.programs import Program
from wire.script import SAID
from wire.signals import match_bytes, match_options, signals_of

from support.linux import pi_5, run_on
from support.wire import noise

PRELUDE = f"""
import os, time
from support.native import note_signal
from support.wire import Bus

class OwnBus(Bus):
    def write(self, data):
        super().write(data)
        note_signal({OWN_BUS.wire!r}, None, mosi=bytes(data), hz=self.frequency, mode=0)

class OwnOutput:
    def __init__(self, name):
        self.name, self.failures = name, 0
    def write_frame(self, frame):
        if self.failures:
            self.failures -= 1
            raise OSError("unplugged")
        note_signal(self.name, None, data=bytes(frame), invert=False)

def fail_next_write(wire):
    own = {{{OWN_BUS.wire!r}: bus, "output_0": output_0, "output_1": output_1}}
    own.get(wire, native).failures = 1

def claimed():
    return {{
        "GPIO lines": len(native.lines),
        "descriptors": len(os.listdir("/proc/self/fd")),
        "DMA set-ups": native.calls.count("ws2811_init") - native.calls.count("ws2811_fini"),
        "state machines": pi5_state()[0] if setup["extra"] == "pi5" else 0,
        "closed buses": bus.closed,
    }}

def look(*strips):
    counts = len(native.pulses), len(native.signals)
    result.append((time.monotonic(), said(strips), None if strips else claimed(), counts))

bus = OwnBus(lambda hz: {OWN_BUS_HZ} // -(-{OWN_BUS_HZ} // hz))
output_0, output_1 = OwnOutput("output_0"), OwnOutput("output_1")
native.signals, result = [], []
native.inverted.update({Pi5.INVERTED})
if setup["always_there"]:
    import board
if setup["devices"]:
    shared_bus = board.SPI()
look()
"""


def match_times(signal, frame, following, ends_s, exit_s):
    """:param ends_s: When the program began, and then when each of its steps ended."""
    strip = frame.strip
    assert signal.start_s >= ends_s[frame.step], "the frame left before its step"
    rest_us = (signal.start_s - ends_s[strip.opened_at]) * 1e6
    assert rest_us > strip.reset_us, "no reset came before the first frame"
    deadlines = {"the program ended": exit_s}
    if frame.over_by is not None:
        deadlines["wait() or deinit() returned"] = ends_s[frame.over_by + 1]
    for what, when_s in deadlines.items():
        assert (when_s - signal.end_s) * 1e6 > strip.reset_us, f"{what} before the reset's end"
    if following:
        next_signal, next_frame = following
        reset_us = strip.reset_us
        # Two drivers on one pin know nothing of each other's chips.
        if next_frame.strip.route.kind != strip.route.kind:
            reset_us = min(reset_us, next_frame.strip.reset_us)
        low_us = (next_signal.start_s - signal.end_s) * 1e6
        assert low_us > reset_us, f"the next frame came after only {low_us:.0f} us"


def match_claims(program, before, claims):
    """Fail if anything but Blinka's own is still claimed while no strip is open."""
    frames = program.attempts
    for at in program.all_closed_at:
        # Blinka keeps one back end for its plain pins, and never closes a bus that it has made.
        plain = any(frame.step <= at and frame.strip.route.kind == "plain" for frame in frames)
        buses = sum("board.SPI()" in step.line for step in program.steps[:at])
        if program.board.name == "Pi 5":
            blinkas = {"descriptors": buses + plain, "state machines": plain}
        else:
            blinkas = {"descriptors": buses, "DMA set-ups": plain}
        with program.blaming(at):
            for what, count in claims[at].items():
                assert count - before[what] <= blinkas.get(what, 0), f"{what} are left"


def play(dice, board, scenes, **setup):
    program = Program(dice, board, scenes)
    source = SAID + PRELUDE + program.source()
    run = run_on(board.name, source, devices=board.devices, wire_takes_time=True, **setup)
    ends_s, looks, claims, counts = zip(*run.result)

    def count(step, wire):
        pulses, noted = map(slice, counts[step], counts[step + 1])
        return len(signals_of(run.pulses[pulses], run.signals[noted], board)[wire])

    program.count_held_frames(count)
    wires = signals_of(run.pulses, run.signals, board)
    for wire in {*wires, *program.frames}:
        pairs = list(zip(wires[wire], program.frames[wire]))
        for (signal, frame), following in zip(pairs, [*pairs[1:], None]):
            with program.blaming(frame.step):
                match_bytes(signal, frame, board)
                match_options(signal, frame, board)
                if signal.start_s is not None:
                    match_times(signal, frame, following, ends_s, run.exit_time)
        assert len(wires[wire]) == len(program.frames[wire]), f"the number of frames on {wire}"
    program.match_means()
    program.match_strips(looks[1:])
    match_claims(program, claims[0], claims[1:])
    assert "torn" not in run.calls and not run.pio_faults
    assert not [text for text in run.warnings if not board.warning or board.warning not in text]


@pytest.mark.parametrize("name", ["Pi 3", "Pi 4"])
@drawn(quick=2, thorough=10)
def test_a_pi_1_to_4(name, dice):
    dice.seed(f"{name} {dice.random()}")  # or both would get the same programs
    play(dice, Pi1To4(name), scenes=10)


@pi_5
@pytest.mark.parametrize("kernel", ["new", "old"])
@drawn(quick=1, thorough=6)
def test_a_pi_5(kernel, dice):
    dice.seed(f"{kernel} {dice.random()}")
    play(dice, Pi5(), scenes=6, kernel=kernel)


@drawn(quick=1, thorough=6)
def test_a_jetson(dice):
    play(dice, Jetson(), scenes=8)


@pytest.mark.parametrize("adapter", [U2IF, FTDI])
@drawn(quick=1, thorough=5)
def test_a_usb_adapter(adapter, dice):
    play(dice, adapter(), scenes=3)


@drawn(quick=1, thorough=8)
def test_outputs_of_a_users_own(dice):
    play(dice, OwnOutputs(), scenes=25, always_there=())


LONGEST = """
import board, re
from support.wire import noise
native.signals, result = [], []
def fill_the_buffer(output, first, rest, **options):
    def make(n, **more):
        return f5led.F5LED(output, n, chip=[(first, 1), (rest, n - 1)], **options, **more)
    n = int(re.search(r"enough for (\\d+) pixels", error_of(lambda: make(999)))[1])
    refusal = error_of(lambda: make(n + 1))
    assert "bufsiz" in refusal, refusal
    make(n, initial=noise(n)).deinit(blank=False)
    result.append(n)
"""


@pytest.mark.parametrize("board", [Pi1To4("Pi 4"), Jetson()], ids=lambda board: board.name)
@drawn(quick=1, thorough=6)
def test_the_longest_chain_that_the_kernel_can_carry(board, dice):
    dice.seed(f"{board.name} {dice.random()}")
    bufsiz, source, chains = dice.choice([4096, 5120]), LONGEST, []
    for route in dice.choices([r for r in board.routes if (r.kind, r.wire) == ("SPI", 10)], k=5):
        first, [head] = draw_leds(dice, [*BUILT_IN, SLOW], 1, resets_us=[450])
        rest, [tail] = draw_leds(dice, [*BUILT_IN, SLOW], 1, resets_us=[450])
        output = route.source.replace("shared_bus", "board.SPI()")
        source += f"fill_the_buffer({output}, {first}, {rest}, exact={route.exact})\n"
        chains.append((route, head, tail))
    run = run_on(board.name, source, bufsiz=bufsiz)
    signals = signals_of(run.pulses, run.signals, board)[10]
    assert len(signals) == len(chains)
    for (route, head, tail), n, signal in zip(chains, run.result, signals):
        strip = Strip("pixels", route, [head] + [tail] * (n - 1), noise(n), DEFAULTS)
        frame = Frame(0, strip, strip.levels(), None)
        match_bytes(signal, frame, board)
        match_options(signal, frame, board)
        assert 0 <= bufsiz - len(signal.noted.mosi) < len(signal.noted.mosi) / n
