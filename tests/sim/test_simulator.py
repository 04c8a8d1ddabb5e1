"""A ``Chain``, against LEDs that are written from the datasheets and the manual."""

import copy
import itertools
import math
from random import Random

import pytest
from wire.model import BUILT_IN, SLOW, current_ma, in_wire_order

import f5led
from f5led.sim import Chain, spi_pulses
from support import THOROUGH
from support.datasheet import pulses


def threshold_ns(chip):
    t0h, _, t1h, _ = chip.windows
    return 600 if chip.name == "APA106" else (t0h[1] + t1h[0]) / 2


class Leds:
    """A chip for each LED. The first one reads the pulses, and all wait for the longest reset."""

    def __init__(self, chips):
        self.chips, self.frames, self.pulses = chips, 0, []
        self.reset_ns = 1000 * max(chip.reset_us for chip in chips)
        self.power_cycle()

    def power_cycle(self):
        self.colors, self.bits = [chip.power_on for chip in self.chips], ""

    def feed(self, pulses):
        for high, low in pulses:
            if high:
                self.bits += "1" if high > threshold_ns(self.chips[0]) else "0"
            if high or not self.pulses:
                self.pulses.append([high, 0])
            self.pulses[-1][1] += low
            if self.bits and self.pulses[-1][1] >= self.reset_ns:
                bits, self.bits = self.bits, ""
                self.write_frame([int(bits[i : i + 8], 2) for i in range(0, len(bits) - 7, 8)])

    def write_frame(self, levels):
        if self.bits:
            self.feed([(0, self.reset_ns)])
        self.frames += 1
        for i, chip in enumerate(self.chips[: len(levels) // 3]):
            taken = dict(zip(chip.order, levels[3 * i :]))
            self.colors[i] = (taken["R"], taken["G"], taken["B"])

    def violations(self):
        first, time_ns = self.chips[0], 0
        windows = dict(zip(["T0H", "T0L", "T1H", "T1L"], first.windows))
        shortest, longest = first.period_ns
        windows["period"] = (shortest, None if longest == math.inf else longest)
        windows["reset"] = (self.reset_ns, None)
        for high, low in self.pulses:
            bit = "T1" if high > threshold_ns(first) else "T0"
            if low > windows[bit + "L"][1] + 5000 or low >= self.reset_ns:
                widths = {bit + "H": high, "reset": low}
            else:
                widths = {bit + "H": high, bit + "L": low, "period": high + low}
            for kind, width in widths.items():
                if high and not windows[kind][0] <= width <= (windows[kind][1] or math.inf):
                    yield kind, time_ns, width, windows[kind]
            time_ns += high + low


def assert_alike(chain, leds):
    assert (chain.colors, chain.frames) == (leds.colors, leds.frames)
    assert chain.violations == list(leds.violations())
    levels = in_wire_order(leds.chips, leds.colors)
    assert chain.current_ma == pytest.approx(current_ma(leds.chips, levels))


def around(*limits):
    return [limit + step for limit in limits for step in (-1, 0, 1)]


@pytest.mark.parametrize("chip", [*BUILT_IN, SLOW], ids=lambda chip: chip.name)
def test_each_high_and_low_at_a_limit_is_read_and_judged_twice_alike(chip):
    t0h, t0l, t1h, t1l = chip.windows
    highs = around(*t0h, threshold_ns(chip), *t1h)
    lows = around(*t0l, *t1l, t0l[1] + 5000, t1l[1] + 5000, 1000 * chip.reset_us)
    chain, leds = Chain(eval(chip.source), 1), Leds([chip])
    for each in chain, leds:
        each.feed(list(itertools.product(highs, lows)) * 2)
        each.feed([(high, 600) for high in highs * 2] + [(0, 1e6)])
    assert_alike(chain, leds)


@pytest.mark.parametrize("seed", range(200 if THOROUGH else 14))
def test_pulses_bytes_and_power_cuts_in_any_order_on_a_mixed_chain(seed):
    dice, kinds = Random(seed), [*BUILT_IN, SLOW, BUILT_IN[0].changed(reset_us=4, order="GBR")]
    segments = [(chip, dice.randint(1, 2)) for chip in dice.sample(kinds, 1 + seed % 3)]
    leds = Leds([chip for chip, count in segments for _ in range(count)])
    n = len(leds.chips)
    chain = Chain([(eval(chip.source), count) for chip, count in segments], n)
    assert repr(chain) == f"<Chain of {' + '.join(f'{k} x {c.name}' for c, k in segments)}>"
    t0h, t0l, t1h, t1l = leds.chips[0].windows
    bits = [(t0h[1], t0l[1]), (t1h[0], t1l[1])] * 20 + [(t0h[0] - 1, 100), (t1h[1] + 1, 100)]
    pauses = [100, leds.reset_ns / 2, 1000 * leds.chips[0].reset_us, leds.reset_ns]
    for _ in range(25):
        method, *arguments = dice.choice(
            [("feed", dice.choices(bits, k=dice.choice([0, 1, 23, 24, 40, 24 * n + 9])))] * 3
            + [("feed", [(0, dice.choice(pauses))])] * 3
            + [("write_frame", dice.randbytes(dice.randint(0, 3 * n + 4)))] * 2
            + [("power_cycle",)]
        )
        getattr(chain, method)(*(map(iter, arguments) if method == "feed" else arguments))
        getattr(leds, method)(*arguments)
        assert_alike(chain, leds)


@pytest.mark.parametrize("pulse", [(-1, 5), (5, -1), (math.nan, 5), (5, math.nan), (math.inf, 5)])
def test_an_impossible_pulse_is_refused_and_changes_nothing(pulse):
    chain, frame = Chain(f5led.YX1903B, 1), pulses("YX1903B", b"\1\2\3", reset=False)
    with pytest.raises(ValueError, match="high_ns, low_ns"):
        chain.feed([*frame[:9], pulse])
    chain.feed([*frame[9:], (0, math.inf)])
    assert (chain.colors, chain.violations) == ([(1, 2, 3)], [])


def test_a_deep_copy_of_a_chain_is_a_chain_of_its_own():
    chain = Chain("smd", 1)
    twin = copy.deepcopy(chain)
    twin.feed([(500, 700), *pulses("SMD-5mA", b"\1\2\3")[1:]])
    assert (chain.colors, chain.frames, chain.violations) == ([(0, 0, 0)], 0, [])
    assert twin.colors == [(1, 2, 3)] and twin.violations


@pytest.mark.parametrize("hz", [1e6, 3_000_000])
def test_spi_pulses_are_the_runs_of_ones_and_zeros_across_bytes(hz):
    for size in range(4):
        for data in itertools.product([0x00, 0xFF, 0x8E, 0x31], repeat=size):
            clocks = "".join(f"{byte:08b}" for byte in data).replace("01", "0 1").split()
            runs = [(run.count("1") * 1e9 / hz, run.count("0") * 1e9 / hz) for run in clocks]
            assert spi_pulses(bytearray(data), hz) == runs


@pytest.mark.parametrize("hz", [0, -1, math.nan])
def test_spi_pulses_needs_a_clock(hz):
    with pytest.raises(ValueError, match="above 0"):
        spi_pulses(b"\1", hz)
