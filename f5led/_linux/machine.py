"""Which computer this is and how it is set up. Everything here only reads."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import NamedTuple

from f5led._specs.platforms import PI_CLOCKS, exact_spi_clock, pi_spi_clock

_BOOT_CONFIGS = ("/boot/firmware/config.txt", "/boot/config.txt")


def read_text(path: str) -> str | None:
    """Return a system file's text, or ``None`` if it cannot be read."""
    try:
        with open(path, encoding="utf-8", errors="replace") as file:
            return file.read()
    except OSError:
        return None


class Machine(NamedTuple):
    """A computer, as Blinka's detector sees it."""

    name: str
    #: A key of ``PI_CLOCKS``, "Jetson", "Linux board" or "PC".
    family: str

    @property
    def is_pi(self) -> bool:
        return self.family in PI_CLOCKS

    @property
    def is_pi_1_to_4(self) -> bool:
        return self.is_pi and self.family != "Pi 5"

    @property
    def extra(self) -> str | None:
        """The extra of this package that brings Blinka's back end for the board."""
        if self.is_pi_1_to_4:
            return "pi"
        return {"Pi 5": "pi5", "Jetson": "jetson"}.get(self.family)

    @property
    def install_hint(self) -> str:
        return f'run pip install ".[{self.extra}]" in your clone of f5led'

    @property
    def enable_spi_hint(self) -> str:
        if self.is_pi:
            return "enable SPI with sudo raspi-config nonint do_spi 0, then reboot"
        if self.family == "Jetson":
            return "enable SPI with sudo /opt/nvidia/jetson-io/jetson-io.py, then reboot"
        return "enable SPI in the board's device tree, and see ls /dev/spidev* for its path"

    def boot_config(self) -> tuple[str, dict[str, str]]:
        """Return the path of a Pi's ``config.txt`` and the settings in it for this model."""
        for path in _BOOT_CONFIGS:
            text = read_text(path)
            if text is not None:
                return path, self._settings(text)
        return _BOOT_CONFIGS[0], {}

    def _settings(self, text: str) -> dict[str, str]:
        model = self.name.lower()
        sections = {"all"}
        if "zero" in model:
            sections |= {"pi0", "pi0w"} if " w" in model else {"pi0"}
            sections |= {"pi02"} if "zero 2" in model else set()
        else:
            sections.add("pi" + ("2" if "2b" in model else self.family[3]))
            sections |= {name for name in ("cm3", "cm4", "cm5") if name in model}
            sections |= {"pi400"} if "400" in model else set()
            sections |= {"pi3+"} if "pi3" in sections and "plus" in model else set()
        settings, applies = {}, True
        for raw in text.splitlines():
            line = raw.partition("#")[0].strip()
            if line.startswith("["):
                applies = line.strip("[]").lower() in sections
            elif applies:
                for setting in line.removeprefix("dtparam=").split(","):
                    key, _, value = setting.partition("=")
                    settings[key.strip()] = value.strip()
        return settings

    def spi_clock(self) -> Callable[[int], int]:
        """Return the rule from requested to real SPI clock, which Linux does not report."""
        if not self.is_pi:
            return exact_spi_clock
        core_mhz = self.boot_config()[1].get("core_freq", "") if self.is_pi_1_to_4 else ""
        chosen = int(core_mhz) if core_mhz.isdecimal() else 0
        return pi_spi_clock(chosen or PI_CLOCKS[self.family].source_mhz)


@functools.cache
def this_machine() -> Machine:
    """Identify the computer, without loading any GPIO library."""
    from adafruit_platformdetect import Detector

    detector = Detector()
    board = detector.board
    model = board.id or "this computer"
    if detector.chip.id == "BCM2XXX":
        if board.any_raspberry_pi_5_board:
            family = "Pi 5"
        elif board.any_raspberry_pi_4_board:
            family = "Pi 4"
        elif any(part in model for part in ("_3", "CM3", "ZERO", "AVNET")):
            family = "Pi 3, Zero"
        else:
            family = "Pi 1, 2"
    elif board.any_jetson_board:
        family = "Jetson"
    else:
        is_board = board.any_embedded_linux and not board.generic_linux
        family = "Linux board" if is_board else "PC"
    return Machine(model.replace("_", " ").title().replace("Cm", "CM"), family)
