"""All that ``doctor`` prints, for drawn arguments on a machine with drawn faults.

The figures for SPI are measured on the transfers that a program really makes there.
"""

import itertools
import random
import re
from dataclasses import dataclass, field

import pytest

from support import THOROUGH
from support.datasheet import PERIOD_NS, TIMING
from support.linux import PIS, real_hz, run_on

SPI = "/dev/spidev0.0"
PULSES = ["T0H", "T0L", "T1H", "T1L"]
BUFSIZ = 4096
# A clock for each chip that f5led would not choose. At the first, only the high times fit.
FREQUENCY = {
    "YF923-F5": 10_000_000,
    "WS2812D-F5": 6_250_000,
    "SMD-5mA": 6_250_000,
    "YX1903B": 6_250_000,
    "APA106": 4_700_000,
}
PLAIN_NS = {"Pi 4": (407, 815, 815, 407), "Pi 5": (375, 875, 875, 375)}
PI_4_EXACT_NS = {"YF923-F5": (296, 593, 593, 296), "SMD-5mA": (407, 815, 815, 407)}

MEASURE = f"""
    import itertools
    for (chip, clock), n in itertools.product({FREQUENCY}.items(), (1, 2)):
        for frequency in (None, clock):
            options = dict(chip=chip, frequency=frequency, initial=0x555555)
            f5led.F5LED({SPI!r}, n, **options).deinit(blank=False)
    """
DOCTOR = """
    import os
    from support.command import f5led
    os.environ["COLUMNS"], result = "999", []
    for arguments, faults in {cases}:
        setup["root"] = "pin" not in faults
        setup["forbidden"] = ["/dev/pio0"] * ("pin" in faults) + [{spi!r}] * ("SPI" in faults)
        native.zeros.clear()
        result.append((*f5led("doctor", *arguments), bool(native.zeros)))
    """


@dataclass
class Bus:
    mhz: float
    pulses_ns: list
    longest: int


def measured(board):
    """Return what is sent for each chip and frequency, from frames of one pixel and of two."""
    transfers, buses = iter(run_on(board, MEASURE, bufsiz=BUFSIZ).transfers), {}
    for chip in FREQUENCY:
        ones, twos = [next(transfers), next(transfers)], [next(transfers), next(transfers)]
        for frequency, (one, hz, _), (two, _, _) in zip((None, FREQUENCY[chip]), ones, twos):
            hz, clocks = real_hz(board, hz), "".join(f"{byte:08b}" for byte in one)
            widths = [len(run) * 1e9 / hz for run in re.findall("0+|1+", clocks)[1:5]]
            longest = 1 + (BUFSIZ - len(one)) // (len(two) - len(one))
            buses[chip, frequency] = Bus(hz / 1e6, widths, longest)
    return buses


def fits(chip, pulses_ns):
    """Say of each pulse, and of the two periods together, whether it is inside its window."""
    shortest, longest = PERIOD_NS.get(chip, (0, 1e9))
    periods = [sum(pulses_ns[:2]), sum(pulses_ns[2:])]
    inside = [low <= round(ns, 3) <= high for ns, (low, high) in zip(pulses_ns, TIMING[chip])]
    return inside + [all(shortest <= ns <= longest for ns in periods)]


@dataclass
class Route:
    name: str
    argument: str
    #: An exact pin has no column in the table, and so no pulses here.
    pulses_ns: tuple = ()
    #: Patterns, one for each line.
    fixes: list = field(default_factory=list)
    warnings: list = field(default_factory=list)
    notes: list = field(default_factory=list)
    is_untimed: bool = False


def spi_route(board, chip, n, frequency, faults, bus, opens):
    route = Route(f"SPI {SPI}", f'"{SPI}"', bus.pulses_ns)
    route.fixes += ["no permission to open .*"] * ("SPI" in faults)
    route.fixes += [f"{n} pixels need .* for {bus.longest} pixels: .*"] * (n > bus.longest)
    route.warnings += [".* only the high times fit .*"] * (not all(fits(chip, bus.pulses_ns)))
    route.notes += ["wire the data to MOSI, header pin 19"] * (board != "Orange Pi 5")
    expected = f"{bus.mhz:.2f} MHz expected"
    if opens and not frequency and "SPI" not in faults:
        found = f"({bus.mhz - 0.001:.2f}|{bus.mhz + 0.001:.2f})"
        route.notes.append(f"timed: {found} MHz found, {expected}")
        route.notes += [r"to get these pulses .*, pass frequency=\d+"] * (board not in PLAIN_NS)
    elif frequency or board in PLAIN_NS:
        route.notes.append(expected)
    else:
        route.is_untimed = True
        route.notes.append(f"{expected}, but unverified: add --spi {SPI} to time it")
    if n <= bus.longest:
        route.notes.append(f"the kernel's bufsiz of {BUFSIZ} carries up to {bus.longest} pixels")
    return route


def pin_routes(pi, pin, chip, faults):
    fixes = ["/dev/pio0 cannot be opened.*"] * ("pin" in faults)
    if pi == "Pi 4" and pin == "D10":
        fixes = ["no permission to open .*"] * ("SPI" in faults)
    elif pi == "Pi 4":
        fixes = [r"this pin needs root: run sudo \S+ PROGRAM.py; .*"] * ("pin" in faults)
    plain = Route(f"Pin {pin}", f"board.{pin}", PLAIN_NS[pi], fixes)
    exact = Route(f"Pin {pin} with exact=True", f"board.{pin}", (), fixes)
    if pin == "D10":
        plain.notes += ["using this pin takes it away from SPI .*"] * (pi == "Pi 5")
        return [plain]
    if pi == "Pi 4" and chip not in PI_4_EXACT_NS:
        plain.notes.append(f"exact=True does not fit the {chip} on this pin, only on SPI")
        return [plain]
    widths = PI_4_EXACT_NS[chip] if pi == "Pi 4" else [r"\d+"] * 4
    exact.notes += ["up to four such strips .*"] * (pi == "Pi 5")
    exact.notes.append("in window: T0H {}, T0L {}, T1H {}, T1L {} ns".format(*widths))
    return [exact, plain]


def routes_of(board, place, chip, n, frequency, faults, bus):
    """Return the routes, best first: those with the fewest fixes, and then those in window."""
    spi = spi_route(board, chip, n, frequency, faults, bus, opens=place == SPI)
    if board == "Nano" and place == "MOSI":
        spi.name, spi.argument = "Pin MOSI", "board.MOSI"
    if place == SPI or frequency or board not in PLAIN_NS:
        return [spi]
    pin = {None: "D18", "MOSI": "D10"}.get(place, place)
    has_spi = place is None or (pin == "D10" and not spi.fixes)
    routes = [spi] * has_spi + pin_routes(board, pin, chip, faults)
    misses = {
        each.name for each in routes if each.pulses_ns and not all(fits(chip, each.pulses_ns))
    }
    return sorted(routes, key=lambda each: (len(each.fixes), each.name in misses))


def report(chip, n, frequency, routes):
    """Yield a pattern for each line that is not empty, with its spaces run together."""
    yield f".+, {n} x {chip}"
    for route in routes:
        state = "may work" if route.warnings or route.is_untimed else "ready"
        yield f"{route.name}: {'not ready' if route.fixes else state}"
        yield from ("fix: " + each for each in route.fixes)
        yield from ("warning: " + each for each in route.warnings)
        yield from ("note: " + each for each in route.notes)

    columns = [(each.pulses_ns, fits(chip, each.pulses_ns)) for each in routes if each.pulses_ns]
    yield " ".join(["ns", chip, *(each.name for each in routes if each.pulses_ns)])
    yield "─+"
    for i, (name, (low, high)) in enumerate(zip(PULSES, TIMING[chip])):
        cells = [f"{ns[i]:.0f}" + r" \(outside\)" * (not inside[i]) for ns, inside in columns]
        yield " ".join([name, f"{low}-{high}", *cells])
    yield " ".join("in window" if all(fit) else "relies on the threshold" for _, fit in columns)

    states = chip not in ("YF923-F5", "APA106")
    level = f"at 5 V the {chip} needs 3.5 V .*" if states else f"the {chip} states no .* 3.5 V.*"
    yield "This board's data is 3.3 V; " + level
    yield from ["The YF923-F5's datasheet disagrees .*"] * (chip == "YF923-F5")
    yield from ["With a supply above 5 V, .*"] * (chip == "YX1903B")
    best = routes[0]
    yield f"After the fixes for {best.name}, use:" if best.fixes else "Use:"
    arguments = [best.argument, str(n), "chip=f5led." + chip.upper().replace("-", "_")]
    arguments += ["exact=True"] * ("exact" in best.name)
    arguments += [f"frequency={frequency}"] * bool(frequency)
    imports = "board, f5led" if "Pin" in best.name else "f5led"
    yield re.escape(f"import {imports}; pixels = f5led.F5LED({', '.join(arguments)})")


def drawn_cases(board, buses):
    dice = random.Random(board)
    places = [None, SPI] + ["MOSI"] * (board != "Orange Pi 5") + ["D13"] * (board in PLAIN_NS)
    all_faults = [[], ["SPI"], ["pin"], ["SPI", "pin"]] if board in PLAIN_NS else [[], ["SPI"]]
    for place, faults, has_frequency in itertools.product(places, all_faults, [False, True]):
        if has_frequency and (place == "D13" or "pin" in faults):
            continue
        is_whole = THOROUGH or not (place or faults)
        for chip in dice.sample(list(FREQUENCY), len(FREQUENCY) if is_whole else 1):
            frequency = FREQUENCY[chip] if has_frequency else None
            longest = buses[chip, frequency].longest
            n = dice.choice([8, longest, longest, longest + 1])
            yield place, chip, longest + 1 if len(faults) == 2 else n, frequency, faults


@pytest.mark.parametrize("board", [*PIS, "Nano", "Orange Pi 5"])
def test_every_line_of_the_report(board):
    buses = measured(board)
    cases, commands = list(drawn_cases(board, buses)), []
    for place, chip, n, frequency, faults in cases:
        arguments = ["--chip", chip, "-n", n] + ["--frequency", frequency] * bool(frequency)
        arguments += ["--spi" if place == SPI else "--pin", place] * bool(place)
        commands.append((arguments, faults))
    run = run_on(board, DOCTOR.format(cases=commands, spi=SPI), bufsiz=BUFSIZ)
    assert not (run.frames or run.transfers), "it must light nothing"

    for case, (status, out, err, has_timed) in zip(cases, run.result):
        place, chip, n, frequency, faults = case
        routes = routes_of(board, *case, buses[chip, frequency])
        lines = [" ".join(line.split()) for line in out.splitlines() if line.strip()]
        for line, pattern in itertools.zip_longest(lines, report(chip, n, frequency, routes)):
            assert re.fullmatch(pattern, line), (case, out)
        assert (status, err) == (all(route.fixes for route in routes), ""), case
        assert has_timed == ("timed:" in out), case
