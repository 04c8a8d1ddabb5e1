"""A later Blinka that has renamed something private gives light, or an error that says why."""

import pytest

from support import ROOT
from support.linux import pi_5, run_on

DMA = "from adafruit_blinka.microcontroller.bcm283x import neopixel as dma"


def renamed(module, old):
    """Return code that loads one of Blinka's modules again, with another name in its source."""
    return f"""
        import {module} as module, inspect, re
        vars(module).pop({old!r}, None)
        exec(re.sub(r"(?<![\\w]){old}\\b", "{old}_2", inspect.getsource(module)), vars(module))
        """


def attempt(board, change, call):
    then = f"""
        import board, busio
        result = error_of(lambda: f5led.F5LED({call}, initial=1))
        """
    return run_on(board, change + then)


@pytest.mark.parametrize(
    ("board", "change", "call"),
    [
        ("Pi 4", renamed("busio", "_spi"), "board.SPI(), 1"),
        (
            "Nano",
            renamed("adafruit_blinka.microcontroller.generic_linux.spi", "_spi"),
            "board.SPI(), 1",
        ),
        ("Pi 4", renamed("digitalio", "_pin"), "board.D10, 8"),
        ("Pi 4", renamed("digitalio", "__direction"), "board.D10, 8"),
        ("Pi 5", renamed("digitalio", "_pin"), "board.D18, 1, exact=True"),
        pytest.param("Pi 5", renamed("neopixel_write", "_neopixel"), "board.D18, 1", marks=pi_5),
        ("Pi 4", f"\n        {DMA}; del dma.neopixel_cleanup", "board.D18, 1, exact=True"),
    ],
)
def test_the_error_names_the_versions_that_work(board, change, call):
    run = attempt(board, change, call)
    assert run.result.startswith("RuntimeError") and "adafruit-blinka>=10,<11" in run.result
    assert not (run.lines or run.frames or run.transfers)


@pytest.mark.parametrize(
    ("board", "change", "call"),
    [
        ("Pi 4", renamed("busio", "_pins"), "board.SPI(), 1"),
        ("FT232H", renamed("busio", "_spi"), "board.SPI(), 1, chip='smd'"),
        ("Pi 4", renamed("busio", "_spi"), "'/dev/spidev0.0', 1"),
    ],
)
def test_other_routes_go_on(board, change, call):
    run = attempt(board, change, call)
    assert run.result is None and len(run.transfers) == 1


def test_the_versions_named_start_at_the_packages_own_bound():
    assert '"adafruit-blinka>=10"' in (ROOT / "pyproject.toml").read_text()
