"""The same random programs on a board's interpreter, against the same model."""

import functools
import textwrap
from collections import defaultdict
from types import SimpleNamespace

import pytest
from wire.boards import Microcontroller
from wire.draws import drawn
from wire.programs import Program
from wire.script import SAID
from wire.signals import Signal, match_bytes, match_options, spi_signal

from support import pio
from support.ports import as_port

# Each stub now prints a tuple of what it sends, on a clock that is as unkind as the firmware's.
PRELUDE = """
import board, digitalio, microcontroller, neopixel_write, rp2pio

def report(*event):
    print(repr(event))

class time:
    now_us, ready_us = 0, 0
    def sleep(seconds):  # it counts whole ms, and may start at the end of one
        time.now_us += 1000 * max(0, int(seconds * 1000 + 0.001) - 1)
    def delay_us(us):
        time.now_us += us

class supervisor:
    readings = 0
    def ticks_ms():  # a frame of a hold reads this three times, and the count soon wraps
        supervisor.readings += 1
        return (supervisor.readings // 3 - 20) % 2**29

class atexit:
    calls = []
    register = calls.append

def write(pin, frame):
    assert pin.direction == digitalio.Direction.OUTPUT and digitalio._claimed[pin.id] is pin
    time.now_us = max(time.now_us, time.ready_us)
    time.ready_us = time.now_us + FIRMWARE_RESET_US
    report("plain", pin.id, bytes(frame), time.now_us)

class Bus(busio.SPI):
    failures = 0
    def configure(self, *, baudrate, polarity=0, phase=0, bits=8):
        super().configure(baudrate=baudrate)
        self.mode = 2 * polarity + phase if bits == 8 else None
    def write(self, data):
        assert self._locked
        if self.failures:
            self.failures -= 1
            raise OSError(5)
        report("SPI", "spi", bytes(data), self.frequency, self.mode)
        self.configure(baudrate=100000, polarity=1, phase=1, bits=16)  # another device's turn

class StateMachine(rp2pio.StateMachine):
    def __init__(self, program, **options):
        self.pin = digitalio.DigitalInOut(options["first_sideset_pin"])
        self.rest = options["initial_sideset_pin_state"]
        super().__init__(program, **options)
    def deinit(self):
        super().deinit()
        self.pin.deinit()
    def _say(self, what, *numbers):
        assert what != "cut"
        if what == "program":
            self.program = numbers
        else:
            report("PIO", self.pin.id, numbers, self.program, self.rest)

def fail_next_write(wire):
    board._bus.failures = 1

def look(*strips):
    claims = {name: pin.value for name, pin in digitalio._claimed.items()}
    report("look", None, said(strips), claims, time.now_us, board._bus._locked)

real.modules.update(time=time, supervisor=supervisor, atexit=atexit)
microcontroller.delay_us, neopixel_write.neopixel_write = time.delay_us, write
rp2pio.StateMachine, board._bus = StateMachine, Bus(None)
if POWER_IS_INVERTED:
    board.NEOPIXEL_POWER_INVERTED = board.NEOPIXEL_POWER
    del board.NEOPIXEL_POWER
"""
ENDING = "for call in atexit.calls: call()\n"
SIDE_SET_BIT = 1 << 12


@functools.cache
def pulses_of(program, rests_high):
    """Run a PIO program on one byte, and return the length of a cycle and each kind of pulse."""
    divider, *words = program
    cycle_ns = divider / 256 * 1e9 / 125_000_000
    words = [word ^ (SIDE_SET_BIT * rests_high) for word in words]
    return cycle_ns, pio.pulses([7, 0x55000000, 1], words, cycle_ns)[1:]


def pio_signal(words, program, rests_high):
    """The words are the number of bits less one, the bits, and the cycles of the reset."""
    last_bit, *bits, reset_cycles = words
    cycle_ns, pulses = pulses_of(program, rests_high)
    size, loose_bits = divmod(last_bit + 1, 8)
    assert not loose_bits and len(bits) == size // 4 + 1
    data = b"".join(word.to_bytes(4, "big") for word in bits)[:size]
    noted = SimpleNamespace(invert=rests_high, reset_us=reset_cycles * cycle_ns / 1000)
    return Signal(data, pulses, None, None, noted)


def signal_of(kind, data, details, port):
    if kind == "plain":
        (at_us,) = details
        return Signal(data, [], at_us / 1e6, at_us / 1e6, None)
    if kind == "PIO":
        return pio_signal(data, *details)
    hz, mode = details
    return spi_signal(SimpleNamespace(wire="spi", mosi=data, hz=hz, mode=mode), port)


def match_wire(program, frames, events, ends_us):
    """:param events: For each frame that left: the step by which it had, its route, its signal."""
    for frame, (step, kind, signal), following in zip(frames, events, [*events[1:], None]):
        strip = frame.strip
        with program.blaming(frame.step):
            assert kind == strip.route.kind
            match_bytes(signal, frame, program.board)
            match_options(signal, frame, program.board)
            if kind == "PIO":
                assert signal.noted.reset_us > strip.reset_us
            if kind == "PIO" and strip.background:
                assert frame.step <= step <= (frame.over_by or step)
            else:
                assert step == frame.step
            if kind == "plain":
                reset_ends_us = signal.end_s * 1e6 + strip.reset_us
                if following and following[1] == "plain":
                    assert following[2].start_s * 1e6 > reset_ends_us, "a short reset"
                if frame.over_by and program.steps[frame.over_by].line.endswith("wait()"):
                    assert ends_us[frame.over_by] > reset_ends_us, "wait() returned early"
    assert len(events) == len(frames)


def match_claims(program, claims, power_is_inverted):
    """Just the pins of the open strips are claimed, and the board's own pixels have power."""
    for at, (step, claimed) in enumerate(zip(program.steps, claims)):
        pins = {strip.route.wire for strip, *_ in step.strips.values()} - {"spi"}
        expected = dict.fromkeys(pins, False)
        if "NEOPIXEL" in pins:
            expected["NEOPIXEL_POWER"] = not power_is_inverted
        with program.blaming(at):
            assert claimed == expected


@pytest.mark.parametrize("name", ["SAMD51", "RP2040", "bare-metal Pi"])
@drawn(quick=1, thorough=6)
def test_the_pins_and_the_bus_of_a_port(board, name, dice):
    dice.seed(f"{name} {dice.random()}")
    port, power_is_inverted = Microcontroller(name), name == "SAMD51"
    program = Program(dice, port, scenes=4 if name == "bare-metal Pi" else 9)
    figures = f"FIRMWARE_RESET_US = {0 if name == 'bare-metal Pi' else 300}\n"
    figures += f"POWER_IS_INVERTED = {power_is_inverted}\n"
    looks, wires = [], defaultdict(list)
    source = textwrap.dedent(as_port(name)) + figures + PRELUDE + SAID + program.source() + ENDING
    for line in board.run(source):
        if line.startswith("f5led: "):
            assert "only the high times fit" in line
            continue
        kind, wire, data, *details = eval(line)
        if kind == "look":
            looks.append((data, *details))
        else:
            wires[wire].append((len(looks), kind, signal_of(kind, data, details, port)))
    said, claims, ends_us, bus_was_locked = zip(*looks)
    program.count_held_frames(lambda at, wire: sum(step == at for step, *_ in wires[wire]))
    for wire in {*wires, *program.frames}:
        match_wire(program, program.frames[wire], wires[wire], ends_us)
    program.match_means()
    program.match_strips(said)
    match_claims(program, claims, power_is_inverted)
    assert not any(bus_was_locked)
