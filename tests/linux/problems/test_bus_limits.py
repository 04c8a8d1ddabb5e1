"""A bus that cannot carry the frame says so."""

import pytest

from f5led.sim import Chain, spi_pulses
from support.linux import run_on


def test_a_u2if_adapters_spi_is_refused_and_a_pin_offered():
    program = "import board, busio\nbus = busio.SPI(board.GP18)\n"
    run = run_on("u2if", program + "result = error_of(lambda: f5led.F5LED(bus, 8, initial=1))")
    assert run.result.startswith("ValueError") and "pin" in run.result and not run.transfers


@pytest.mark.parametrize(("name", "warned"), [("YF923-F5", True), ("WS2812D-F5", False)])
def test_an_ft232h_is_judged_at_its_real_clock(name, warned):
    run = run_on(
        "FT232H", f"import board; f5led.F5LED(board.SPI(), 1, chip='{name}', initial=0xA5)"
    )
    ((data, real_hz, _),) = run.transfers
    chain = Chain(name, 1)
    chain.feed(spi_pulses(data, real_hz))
    kinds = {violation.kind for violation in chain.violations}
    assert chain.colors == [(0, 0, 0xA5)] and not kinds & {"T0H", "T1H"}
    assert bool(kinds) == bool(run.warnings) == warned
