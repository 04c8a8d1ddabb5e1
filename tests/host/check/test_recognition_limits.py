"""A signal on each side of each limit by which LED data is told from other signals."""

import itertools

import pytest

from f5led.host.check import check
from f5led.host.check._analysis.recognition import BUS, CLOCK, PWM, SLOW

REST = [(0, 300_000)]
LEDS = None


def vcd(pairs):
    """A simulator's dump, whose times are exact."""
    text = "$version Icarus Verilog $end\n$timescale 1 ns $end\n$var wire 1 ! DIN $end\n"
    text += "$enddefinitions $end\n"
    times = itertools.accumulate(itertools.chain(*pairs), initial=0)
    changes = zip(times, itertools.cycle("10"))
    *changes, (end, _) = changes
    return text + "".join(f"#{ns} {level}!\n" for ns, level in changes) + f"#{end}\n"


def data(zero, one, bits=48):
    return REST + [zero, one] * (bits // 2) + REST


def frames(bit, *lengths):
    return REST + [pair for length in lengths for pair in [bit] * length + REST]


def bursts(*lengths):
    """Data at 400 kbit/s, which fits none of the built-in chips."""
    bits = itertools.cycle([(500, 2000), (1200, 1300)])
    return REST + [pair for n in lengths for pair in [*itertools.islice(bits, n), *REST]]


def mixed(count, others):
    """So many bits at 400 kbit/s, some other pulses, and a last bit."""
    bits = itertools.islice(itertools.cycle([(500, 2000), (1200, 1300)]), count)
    return REST + [*bits, *others, (500, 300_000)]


OUT_OF_STEP = [(500, 900), (1200, 200)]

# What each limit is, a signal just inside it, a signal just outside it, and what that one is.
LIMITS = {
    "the longest high": (data((500, 2000), (1600, 900)), data((500, 2000), (1601, 900)), SLOW),
    "the longest 0": (data((700, 1800), (1400, 1100)), data((701, 1800), (1400, 1100)), BUS),
    "the shortest bit": (data((150, 450), (450, 150)), data((150, 449), (450, 149)), BUS),
    "the longest bit": (
        data((500, 11_500), (1200, 10_800)),
        data((500, 11_501), (1200, 10_801)),
        BUS,
    ),
    "a 0's duty": (data((479, 521), (800, 200)), data((480, 520), (800, 200)), BUS),
    "a 1 over a 0": (data((600, 1900), (811, 1689)), data((600, 1900), (809, 1691)), BUS),
    "a 1 less a 0": (data((100, 600), (250, 450)), data((100, 600), (249, 451)), BUS),
    "a short 1": (data((400, 1600), (1000, 401)), data((400, 1600), (1000, 400)), BUS),
    "a long 1": (data((400, 600), (1100, 499)), data((400, 600), (1100, 500)), BUS),
    "whole bytes": (bursts(16, 12, 12, 12), bursts(16, 12, 12, 12, 12), BUS),
    "enough bursts": (bursts(12, 12, 12), bursts(12, 12, 12, 12), BUS),
    "a short square bit": (frames((550, 550), 24), frames((550, 549), 24), CLOCK),
    "a long square bit": (frames((700, 700), 24), frames((700, 701), 24), CLOCK),
    "whole pixels": (frames((600, 600), 24, 24, 25), frames((600, 600), 24, 25), CLOCK),
    "whole RGBW pixels": (frames((600, 600), 32), frames((600, 600), 33), CLOCK),
    "a clock's least duty": (frames((440, 560), 24), frames((441, 559), 24), CLOCK),
    "a clock's most duty": (frames((560, 440), 24), frames((559, 441), 24), CLOCK),
    "a quick black frame": (frames((200, 600), 24), frames((200, 599), 24), PWM),
    "a slow black frame": (frames((200, 1810), 24), frames((200, 1811), 24), PWM),
    "black at 400 kbit/s": (frames((500, 1800), 24), frames((500, 1799), 24), PWM),
    "the slowest black": (frames((500, 2200), 24), frames((500, 2201), 24), PWM),
    "its duty": (frames((749, 1751), 24), frames((750, 1750), 24), PWM),
    "too few to tell": (frames((200, 2000), 12), frames((200, 2000), 13), PWM),
    "a few short bits": (frames((200, 400), 5), frames((200, 399), 5), BUS),
    "a few long bits": (frames((200, 2500), 5), frames((200, 2501), 5), BUS),
    "a few bits among others": (
        REST + [(200, 1000)] * 7 + [(200, 3000)] * 3 + [(200, 300_000)],
        REST + [(200, 1000)] * 6 + [(200, 3000)] * 4 + [(200, 300_000)],
        BUS,
    ),
    "other kinds of pulse": (mixed(85, [(100, 2400)] * 15), mixed(84, [(100, 2400)] * 16), BUS),
    "rare long pulses": (mixed(85, [(1590, 900)] * 15), mixed(84, [(1590, 900)] * 16), BUS),
    "stuck highs": (mixed(85, [(3000, 900)] * 15), mixed(74, [(3000, 900)] * 26), SLOW),
    "bits in step": (mixed(72, OUT_OF_STEP * 14), mixed(70, OUT_OF_STEP * 15), BUS),
    "a glitch": (
        REST + [(300, 400), (60, 440), (900, 100), (60, 140)] * 24 + REST,
        REST + [(300, 400), (61, 439), (900, 100), (61, 139)] * 24 + REST,
        BUS,
    ),
}


@pytest.mark.parametrize("limit", LIMITS)
def test_led_data_is_told_from_the_signal_just_past_the_limit(saved, limit):
    inside, outside, looks_like = LIMITS[limit]
    found = [check(saved(vcd(pairs)), "yf923").looks_like for pairs in (inside, outside)]
    assert found == [LEDS, looks_like]
