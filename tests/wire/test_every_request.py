"""Every mix of the options that choose a route, against what the manual says of each."""

import itertools

import pytest

from support.linux import PIS, run_on

REFUSED = "refused"
FITS_A_PI_4S_PIN = {"yf923": True, "ws2812d": False}
FLAG = [False, True]
REQUESTS = list(itertools.product(FITS_A_PI_4S_PIN, FLAG, FLAG, FLAG, [None, 9.1e6]))

PROGRAM = """
    import board
    result = []
    for chip, exact, invert, background, frequency in {requests}:
        def light():
            options = dict(exact=exact, invert=invert, background=background, frequency=frequency)
            f5led.F5LED({output}, 8, chip=chip, initial=1, **options).deinit(blank=False)
        before = len(native.transfers), len(native.frames + native.pulses)
        if error_of(light):
            result.append("refused")
        elif len(native.transfers) > before[0]:
            result.append("SPI")
        else:
            result.append("pin" if len(native.frames + native.pulses) > before[1] else "dark")
    """


def expected(pi, output, has_spi, chip, exact, invert, _background, frequency):
    is_mosi = output == "board.D10"
    if "spidev" in output or (is_mosi and exact and pi == "Pi 4"):
        return "SPI" if has_spi and not invert else REFUSED
    if is_mosi and exact and has_spi and not invert:
        return "SPI"
    if frequency or (invert and not exact):
        return REFUSED
    if (
        pi == "Pi 4"
        and exact
        and (not FITS_A_PI_4S_PIN[chip] or (invert and output == "board.D21"))
    ):
        return REFUSED
    return "pin"


@pytest.mark.parametrize("pi", PIS)
@pytest.mark.parametrize(
    ("output", "has_spi", "inverts"),
    [
        ("board.D13", True, None),
        ("board.D21", False, None),
        ("'/dev/spidev0.0'", True, None),
        # A Pi 5's GPIO 10 stays a pin once it has been one, so each use gets its own program.
        ("board.D10", True, False),
        ("board.D10", True, True),
        ("board.D10", False, False),
    ],
)
def test_each_request_takes_its_route_or_is_refused(pi, output, has_spi, inverts):
    # The exact ones come first, since Blinka keeps a Pi 5's pin once it has driven it.
    requests = sorted(REQUESTS, key=lambda request: not request[1])
    requests = [request for request in requests if request[0] == "yf923" or not request[4]]
    if inverts is not None:
        requests = [request for request in requests if request[1] and request[2] == inverts]
    devices = ["/dev/pio0"] + ["/dev/spidev0.0"] * has_spi
    run = run_on(pi, PROGRAM.format(requests=requests, output=output), devices=devices)
    assert dict(zip(requests, run.result)) == {
        request: expected(pi, output, has_spi, *request) for request in requests
    }
