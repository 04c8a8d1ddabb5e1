"""The routes of each board, and which of them the manual allows at the same time."""

import functools

from wire.model import BUILT_IN, SLOW, Route

from support.linux import real_hz
from support.ports import ALL_PORTS

SPI_0, SPI_1 = "/dev/spidev0.0", "/dev/spidev1.0"
OWN_BUS = Route("own bus", "bus", "SPI")
#: The own bus divides this clock by any whole number.
OWN_BUS_HZ = 96_000_000

# Around a word of 4 bytes, and the pieces of 6 and 12 pixels that the fast loops take.
SHORT = (1, 1, 2, 3, 4, 5, 6, 7, 8, 11, 12, 13)


def pin(gpio, kind):
    return Route(gpio, f"board.D{gpio}", kind, exact=kind != "plain")


def spi(wire, *sources):
    return [Route(wire, source, "SPI", exact) for source in sources for exact in (False, True)]


class Board:
    """A board on which any routes may be open together."""

    name = ""
    routes = ()
    devices = (SPI_0, SPI_1, "/dev/pio0")
    #: Words of the only warning that a program may get.
    warning = None
    lengths = SHORT * 2 + (18, 19, 23, 24, 25, 33, 34, 37, 100)
    #: Whether only one sender at a time may be busy while a strip is opened.
    times_its_bus = False
    #: Whether an SPI bus keeps the lows within their windows too.
    keeps_lows = True
    is_cpython = True
    takes_frequency = True
    #: The SPI mode of a frame.
    spi_mode = 0
    #: Whether to draw ``hold()``, and whether frames are cheap enough to hold them for their mean.
    holds, holds_long = True, False
    frees_dropped_pixels = True

    def has_room(self, route, strips):
        return True

    def clashes(self, route, strips):
        """Whether the constructor must refuse a route, beside these open strips."""
        return False

    def chips(self, route, strips):
        """Return the chips that may come first on a route."""
        return BUILT_IN if route.kind == "plain" else [*BUILT_IN, SLOW]

    def inverts(self, route, dice):
        return False

    def can_fail(self, route):
        """Whether a write can be made to fail, and the library beneath f5led passes that on."""
        return route.kind != "plain"

    def has_background(self, route):
        return self.is_cpython and route.kind != "own"

    def note_opened(self, route, invert):
        pass

    def repeaters(self, strip, strips):
        """Return the strips that send their last frame again whenever this one sends."""
        return []

    def spi_hz(self, wire, request_hz):
        if wire == OWN_BUS.wire:
            return OWN_BUS_HZ // -(-OWN_BUS_HZ // request_hz)
        return real_hz(self.name, request_hz)


@functools.cache
def _share_a_rate(crystal_mhz, *chips):
    """On a Pi 1-4 a bit is three slots, and a slot is a whole number of the crystal's ticks."""

    def fits(chip, slot_ns):
        windows = zip((1, 2, 2, 1, 3), (*chip.windows, chip.period_ns))
        return all(least <= slots * slot_ns <= most for slots, (least, most) in windows)

    slots_ns = [1000 * ticks / crystal_mhz for ticks in range(2, 60)]
    return any(all(fits(chip, slot_ns) for chip in chips) for slot_ns in slots_ns)


class Pi1To4(Board):
    HARDWARE = ((12, 18), (13, 19), (21,), (10,))
    devices = (SPI_0,)
    warning = "reported to flicker on GPIO 10"
    # PureIO would cut a transfer of over 4096 bytes into pieces.
    lengths = (*Board.lengths, 171, 343)

    def __init__(self, name):
        self.name = name
        self.routes = [
            *(pin(gpio, "plain") for gpio in (10, 12, 13, 18, 19, 21)),
            *(pin(gpio, "DMA") for gpio in (12, 13, 18, 19) * 3 + (21, 21)),
            *spi(10, repr(SPI_0), "board.SPI()", "shared_bus"),
            Route(10, "board.MOSI", "SPI", exact=True),
            OWN_BUS,
        ]

    def has_room(self, route, strips):
        return not self.clashes(route, strips)

    def clashes(self, route, strips):
        return any(self._clash(route, strip.route) for strip in strips)

    def chips(self, route, strips):
        if route.kind != "DMA":
            return super().chips(route, strips)
        others = [strip.leds[0] for strip in strips if strip.route.kind == "DMA"]
        crystal_mhz = 54 if self.name == "Pi 4" else 19.2
        return [chip for chip in (*BUILT_IN, SLOW) if _share_a_rate(crystal_mhz, chip, *others)]

    def inverts(self, route, dice):
        return route.kind == "DMA" and route.wire != 21 and dice.random() < 0.3

    def can_fail(self, route):
        return True

    def repeaters(self, strip, strips):
        sharing = [s for s in strips if s.route.kind == strip.route.kind == "DMA"]
        return [s for s in sharing if s is not strip.owner]

    def _clash(self, one, other):
        if {one.wire, other.wire} & {10, OWN_BUS.wire}:
            return False
        share_hardware = any({one.wire, other.wire} <= set(pins) for pins in self.HARDWARE)
        if one.kind == other.kind == "plain":
            return share_hardware and one.wire != other.wire
        return share_hardware or one.kind != other.kind or 21 in (one.wire, other.wire)


class Pi5(Board):
    name = "Pi 5"
    # Its PIO is emulated step by step. From 43 pixels, a write's time shows which kernel this is.
    lengths = SHORT * 2 + (19, 45)
    # The decoder must know beforehand where an inverter is, so each of these is used only once.
    INVERTED = (22, 23, 24, 25, 26, 27)

    def __init__(self):
        self.routes = [
            *(pin(gpio, "plain") for gpio in (4, 5, 18) * 3),
            *(pin(gpio, "PIO") for gpio in (4, 5, 6, 12, 13, 18) * 2 + self.INVERTED),
            *spi(10, repr(SPI_0), "board.SPI()", "shared_bus"),
            Route(10, "board.MOSI", "SPI", exact=True),
            *spi(SPI_1, repr(SPI_1)),
            OWN_BUS,
        ]
        self._used_up, self._plain_pins = set(), set()

    def has_room(self, route, strips):
        kept_by_blinka = route.kind == "PIO" and route.wire in self._plain_pins
        kinds = [route.kind] + [strip.route.kind for strip in strips]
        machines = kinds.count("PIO") + bool(self._plain_pins or "plain" in kinds)
        is_taken = route.wire in self._used_up or kept_by_blinka or self.clashes(route, strips)
        return machines <= 4 and not is_taken

    def clashes(self, route, strips):
        return any(
            s.route.wire == route.wire and "PIO" in (s.route.kind, route.kind) for s in strips
        )

    def inverts(self, route, dice):
        return route.wire in self.INVERTED

    def note_opened(self, route, invert):
        if route.kind == "plain":
            self._plain_pins.add(route.wire)
        if route.wire in self.INVERTED:
            self._used_up.add(route.wire)


class Jetson(Board):
    name = "Nano"
    routes = (
        *spi(10, repr(SPI_0), "board.SPI()", "shared_bus", "board.MOSI"),
        *spi(SPI_1, repr(SPI_1)),
        OWN_BUS,
    )
    lengths = (*Board.lengths, 171)
    times_its_bus = True


class U2IF(Board):
    name, devices = "u2if", ()
    routes = tuple(Route(gpio, f"board.GP{gpio}", "plain") for gpio in (0, 1, 2))
    # Blinka sends one byte more after a multiple of 16 pixels.
    lengths = (*SHORT, 16, 32)


class FTDI(Board):
    name, devices = "FT232H", ()
    warning = "only the high times fit"
    routes = (Route("FTDI", "board.SPI()", "SPI"),)
    keeps_lows = takes_frequency = False

    def can_fail(self, route):
        return False


class OwnOutputs(Board):
    """A PC, with outputs and a bus of the user's own. Frames cost little here."""

    name, devices = "PC", ()
    routes = (*(Route(f"output_{number}", f"output_{number}", "own") for number in (0, 1)), OWN_BUS)
    lengths = (*SHORT * 2, 100, 260)
    holds_long = True


class Microcontroller(Board):
    """The stubs beneath a board's interpreter, which gives the answers of one port."""

    PINS = ("D18", "SCK", "NEOPIXEL")
    keeps_lows = is_cpython = frees_dropped_pixels = False
    holds_long = True
    lengths = (*SHORT * 2, 18, 19, 24, 25, 37)

    def __init__(self, name):
        self.name, self.spi_mode = name, int(name == "RP2040")
        self.routes = [Route("spi", "board.SPI()", "SPI")] * 2
        if name != "bare-metal Pi":
            self.routes.append(Route("spi", "board.SPI()", "SPI", exact=True))
        for pin in self.PINS:
            plain = Route(pin, f"board.{pin}", "plain")
            if name == "RP2040":
                self.routes += [
                    plain._replace(background=False),
                    plain._replace(kind="PIO", background=True),
                    plain._replace(kind="PIO", exact=True),
                ]
            else:
                self.routes.append(plain)

    def has_room(self, route, strips):
        return route.kind == "SPI" or not any(strip.route.wire == route.wire for strip in strips)

    def inverts(self, route, dice):
        return route.kind == "PIO" and route.exact and dice.random() < 0.4

    def can_fail(self, route):
        return route.kind == "SPI"

    def spi_hz(self, wire, request_hz):
        source_hz, dividers = eval(ALL_PORTS[self.name].spi)
        return next(source_hz // by for by in dividers if source_hz // by <= request_hz)


class Simulator(Board):
    """It shows a hold as its mean, which is no frame."""

    holds = frees_dropped_pixels = False

    def can_fail(self, route):
        return False


class Chains(Simulator):
    """Three of the simulator's chains, each passed as the pin."""

    routes = tuple(Route(f"chain_{number}", f"chain_{number}", "simulator") for number in range(3))


class VirtualBoard(Simulator):
    """The board of ``run_script``. It knows its strips by name, and each wire has one."""

    routes = (
        Route("board.D18", "board.D18", "plain"),
        Route("board.D5", "board.D5", "PIO", exact=True),
        Route("board.GP2", "board.GP2", "PIO", exact=True),
        Route(SPI_0, repr(SPI_0), "SPI"),
        Route("board.SPI()", "board.SPI()", "SPI", exact=True),
    )
    lengths = SHORT
    is_cpython = takes_frequency = False

    def has_room(self, route, strips):
        return not any(strip.route.wire == route.wire for strip in strips)
