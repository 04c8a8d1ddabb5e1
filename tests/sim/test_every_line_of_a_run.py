"""Random programs of several drivers, against a model of all that a run prints and returns."""

import re
from random import Random
from types import SimpleNamespace

import pytest
from wire.model import BUILT_IN, SLOW, current_ma, in_wire_order

from f5led.sim import run_script
from support import THOROUGH
from support.command import f5led

# How a program writes each output, and what its strip is called.
PINS = {"board.D18": "board.D18", "board.GP5": "board.GP5"}
BUSES = {"board.SPI()": "board.SPI()", "busio.SPI(board.SCK, board.MOSI)": "SPI on board.MOSI"}
DEVICES = {"'/dev/spidev0.0'": "/dev/spidev0.0"}
YF923, WS2812D, SMD, YX1903B, WS2812B, _ = BUILT_IN
CHAINS = [
    [(YF923, 2)],
    [(YF923, 3)],
    [(WS2812B, 2)],
    [(YX1903B, 2)],
    [(SMD, 1), (WS2812B, 1)],
    [(SMD, 1), (SLOW, 2), (YX1903B, 1)],
]


class Strip:
    def __init__(self, name, chips):
        self.name, self.chips = name, chips
        self.colors = [chip.power_on for chip in chips]
        self.frame_times, self.free_at = [], 0

    def seeing(self, levels):
        """Return the colours after a frame, whose part of a pixel at the end changes nothing."""
        pixels = zip(self.chips, zip(levels[0::3], levels[1::3], levels[2::3]))
        taken = [dict(zip(chip.order, pixel)) for chip, pixel in pixels]
        return [(each["R"], each["G"], each["B"]) for each in taken] + self.colors[len(taken) :]

    @property
    def fps(self):
        latest = self.frame_times[-30:]
        return (len(latest) - 1) / (latest[-1] - latest[0]) if len(latest) > 1 else 0

    @property
    def ma(self):
        return current_ma(self.chips, in_wire_order(self.chips, self.colors))


class Run:
    """Writes a program line by line, and works out what each line makes the run print."""

    def __init__(self, dice, chip, order, frames):
        self.dice, self.chip, self.order, self.frames_left = dice, chip, order, frames
        self.source = ["import board, busio, digitalio, f5led, neopixel, neopixel_spi, time"]
        self.source += ["from neopixel_write import neopixel_write"]
        self.now, self.strips, self.opened, self.lines = 0, {}, {}, []
        outputs = dice.sample(list({**PINS, **BUSES, **DEVICES}.items()), dice.randint(1, 3))
        while self.frames_left:
            number = dice.randrange(len(outputs))
            pixels = self.opened.get(number)
            if not pixels or dice.random() < 0.12:
                self.open(number, *outputs[number])
            else:
                moves = [self.paint] * 4 + [self.sleep]
                moves += [self.hold, self.hold, self.wait] if pixels.strip else [self.write]
                dice.choice(moves)(pixels)
        self.source.append("print('The run did not stop.')")

    def open(self, number, output, name):
        dice, before = self.dice, self.opened.get(number)
        if before and before.strip:
            self.source.append(f"p{number}.deinit(blank=False)")
            self.now = max(self.now, before.strip.free_at)
        pixels = SimpleNamespace(variable=f"p{number}", output=output, name=name, mean=None)
        self.opened[number] = pixels
        if output in DEVICES or dice.random() < 0.6:
            chain = dice.choice(CHAINS)
            chips = [chip for chip, count in chain for _ in range(count)]
            pixels.orders = [chip.order for chip in chips]
            pixels.background, pixels.dither = dice.random() < 0.5, dice.random() < 0.6
            pixels.strip = self.strip(name, chips)
            listed = ", ".join(f"({chip.source}, {count})" for chip, count in chain)
            call = f"f5led.F5LED({output}, {len(chips)}, chip=[{listed}]"
            call += f", background={pixels.background}"
            call += ", dither=True, brightness=0.25" * pixels.dither
        else:  # its strip appears with its first frame
            pixels.orders = [dice.choice(["RGB", "GRB", "GRBW"])] * dice.randint(1, 4)
            pixels.background = pixels.dither = pixels.strip = None
            kind = "neopixel.NeoPixel" if output in PINS else "neopixel_spi.NeoPixel_SPI"
            call = f"{kind}({output}, {len(pixels.orders)}, pixel_order={pixels.orders[0]!r}"
        self.source.append(f"p{number} = {call}, auto_write=False)")

    def paint(self, pixels):
        # A quarter of each of these is whole, or plainly nearer to the level below.
        colors = [self.dice.choices([0, 5, 80, 201], k=len(order)) for order in pixels.orders]
        self.source.append(f"{pixels.variable}[:] = {list(map(tuple, colors))}")
        self.source.append(f"{pixels.variable}.show()")
        levels = [c["RGBW".index(k)] for c, order in zip(colors, pixels.orders) for k in order]
        if pixels.dither:
            pixels.mean, pixels.is_held = [level / 4 for level in levels], False
            levels = [round(level) for level in pixels.mean]
        self.send(pixels, levels)

    def write(self, pixels):
        if pixels.output in PINS:
            data = self.dice.randbytes(self.dice.randint(1, 10))
            self.source.append(f"neopixel_write(digitalio.DigitalInOut({pixels.output}), {data})")
            self.send(pixels, data)

    def hold(self, pixels):
        seconds = self.dice.choice([0.0125, 2])
        self.source.append(f"{pixels.variable}.hold({seconds})")
        if pixels.mean and pixels.is_held:
            self.frames_left -= 1
        elif pixels.mean:
            state = f"frame {len(pixels.strip.frame_times)} held for {seconds} s"
            self.say(pixels.strip, state, 0, pixels.strip.seeing(pixels.mean))
            pixels.is_held = True
        self.now += seconds

    def wait(self, pixels):
        self.source.append(f"{pixels.variable}.wait()")
        self.now = max(self.now, pixels.strip.free_at)

    def sleep(self, _):
        seconds = self.dice.choice([0.0001, 0.003])
        self.source.append(f"time.sleep({seconds})")
        self.now += seconds

    def strip(self, name, chips):
        """An output that is opened again with the same chips still has its LEDs."""
        chips = tuple(chip._replace(order=self.order or chip.order) for chip in chips)
        if (name, chips) not in self.strips:
            strip = self.strips[name, chips] = Strip(name, chips)
            self.say(strip, "power-on", 0, strip.colors)
        return self.strips[name, chips]

    def send(self, pixels, levels):
        strip = pixels.strip or self.strip(pixels.name, [self.chip] * max(1, len(levels) // 3))
        start = max(self.now, strip.free_at)
        reset_us = max(chip.reset_us for chip in strip.chips)
        strip.free_at = start + (30 * len(strip.chips) + reset_us) / 1e6
        self.now = start if pixels.background else strip.free_at
        strip.colors = strip.seeing(levels)
        strip.frame_times.append(self.now)
        self.say(strip, f"frame {len(strip.frame_times)}", strip.fps, strip.colors)
        self.frames_left -= 1

    def say(self, strip, state, fps, colors):
        self.lines.append((strip.name, state, fps, strip.ma, colors))


def parsed(line):
    name, state, fps, ma, words = re.fullmatch(
        r"(.*?), (.*?)(?:, (\d+) fps)?, (\d+) mA: (.*)", line
    ).groups()
    colors = []
    for word, _, count in (word.partition("*") for word in words.split()):
        levels = map(float, word.split(",")) if "," in word else bytes.fromhex(word)
        colors += [tuple(levels)] * int(count or 1)
    rounded = [pytest.approx(int(figure or 0), abs=0.501) for figure in (fps, ma)]
    return name, state, *rounded, colors


@pytest.mark.filterwarnings("ignore:f5led. ")
@pytest.mark.parametrize("seed", range(120 if THOROUGH else 12))
def test_each_frame_has_its_strip_its_colours_its_rate_and_its_current(script, clock, seed):
    chip, order = [YF923, WS2812B, YX1903B, WS2812D][seed % 4], [None, "GBR", None][seed % 3]
    frames = Random(seed).choice([20, 45])
    run = Run(Random(seed), chip, order, frames)
    path = script("\n".join(run.source))

    flags = ["--chip", chip.name, "--frames", frames] + ["--order", order] * bool(order)
    status, out, err = f5led("run", path, *flags)
    assert status == 0, err
    assert list(map(parsed, out.splitlines())) == run.lines

    changes = []

    def note(strip):
        changes.append((strip.name, strip.fps, strip.chain.colors))

    strips = run_script(path, chip=chip.name, order=order and "gbr", frames=frames, on_change=note)
    assert [(strip.name, strip.chain.frames, strip.chain.colors) for strip in strips] == [
        (strip.name, len(strip.frame_times), strip.colors) for strip in run.strips.values()
    ]
    assert changes == [
        (name, pytest.approx(fps), colors)
        for name, state, fps, _, colors in run.lines
        if "held" not in state
    ]
