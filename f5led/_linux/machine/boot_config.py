"""A Raspberry Pi's ``config.txt``, as far as it bears on LEDs."""

from __future__ import annotations

import os
import re
from typing import NamedTuple

from f5led._linux.machine.model import Machine, read_text
from f5led._specs.platforms import PI_CLOCKS, PI_MOSI, PI_PINS

_PATHS = ("/boot/firmware/config.txt", "/boot/config.txt")
_UART_CORE_MHZ = 250

# These match the names in the overlays' README, and were held against what each overlay enables.
_PWM_OVERLAY = re.compile(r"^pwm(?!-gpio|-pio)|^cutiepi-panel|,backlight-pwm(?![\w-])")
_I2S_CARD = re.compile(
    r"dac|amp(?![a-z])|audio|sound|codec|digi(?!tal)|voice|respeaker|wm\d{4}|i2s(?!-gpio|-mmap)"
    r"|^(adau|allo-|draws|hifiberry|i-sabre|justboom|max983|pibell|pifi-|rpi-proto|udrc|ugreen)"
)
_I2S_GPIOS = (18, 19, 20, 21)
_PIN_PARAMETER = re.compile(r"(gpio_?)?pin2?|gpio")
_DEFAULT_PINS = {
    "gpio-fan": {"gpiopin": "12"},
    "gpio-ir": {"gpio_pin": "18"},
    "gpio-ir-tx": {"gpio_pin": "18"},
    "pps-gpio": {"gpiopin": "18"},
    "pwm": {"pin": "18"},
    "pwm-2chan": {"pin": "18", "pin2": "19"},
    "pwm-ir-tx": {"gpio_pin": "18"},
}


class Taker(NamedTuple):
    """A line that takes hardware which LEDs could use."""

    line: str
    path: str
    #: What the line sets up, such as "an I2S sound card".
    user: str
    #: "PWM" or "PCM", where it takes that.
    hardware: str | None
    gpios: tuple[int, ...] = ()
    #: How to get the hardware back.
    undo: str = "take that line out"


def _sections(machine: Machine) -> set[str]:
    """Return the names of the sections that apply to a model."""
    model = machine.name.lower()
    sections = {"all"}
    if "zero" in model:
        sections.add("pi0")
        if " w" in model:
            sections.add("pi0w")
        if "zero 2" in model:
            sections.add("pi02")
        return sections
    generation = "2" if "2b" in model else machine.family.removeprefix("Pi ")[0]
    sections.add("pi" + generation)
    sections.update(name for name in ("cm3", "cm4", "cm5") if name in model)
    sections.update("pi" + name for name in ("400", "500") if name in model)
    if generation == "3" and "plus" in model:
        sections.add("pi3+")
    return sections


def _parameters(text: str) -> dict[str, str]:
    pairs = (parameter.partition("=") for parameter in text.split(","))
    return {name.strip(): state.strip() or "on" for name, _, state in pairs}


def _overlay_taker(line: str, path: str, value: str) -> Taker:
    name, _, rest = value.partition(",")
    parameters = {**_DEFAULT_PINS.get(name, {}), **_parameters(rest)}
    pins = [pin for key, pin in parameters.items() if _PIN_PARAMETER.fullmatch(key)]
    gpios = tuple(int(pin) for pin in pins if pin.isdecimal())
    if _PWM_OVERLAY.search(value):
        return Taker(line, path, "a fan, a servo or the like", "PWM", gpios)
    if _I2S_CARD.search(name):
        return Taker(line, path, "an I2S sound card", "PCM", gpios + _I2S_GPIOS)
    return Taker(line, path, "another device", None, gpios)


class BootConfig:
    """The settings that apply to one model."""

    def __init__(self, machine: Machine) -> None:
        self._machine = machine
        self.path = next((path for path in _PATHS if read_text(path) is not None), _PATHS[0])
        self._settings: dict[str, str] = {}
        # The line and the file in which each parameter was last set.
        self._origins: dict[str, tuple[str, str]] = {}
        self._overlays: set[str] = set()
        self._overlay_takers: list[Taker] = []
        self._applies = True
        self._read(self.path, [])

    def _read(self, path: str, including: list[str]) -> None:
        for raw in (read_text(path) or "").splitlines():
            line = raw.partition("#")[0].strip()
            if line.startswith("["):
                self._applies = line.strip("[]").lower() in _sections(self._machine)
            elif self._applies and line.startswith("include ") and path not in including:
                included = os.path.join(os.path.dirname(self.path), line.split(None, 1)[1])
                self._read(included, including + [path])
            elif self._applies:
                self._take(line, path)

    def _take(self, line: str, path: str) -> None:
        key, _, value = (part.strip() for part in line.partition("="))
        if key == "dtoverlay":  # what follows its name is the overlay's own, such as HDMI's audio
            value = value.replace(":", ",", 1)  # the older way to end the name
            self._overlays.add(value.partition(",")[0].removeprefix("pi3-"))
            self._overlay_takers.append(_overlay_taker(line, path, value))
        elif key == "dtparam":
            for name, state in _parameters(value).items():
                self._settings[name], self._origins[name] = state, (line, path)
        else:
            self._settings[key] = value

    def _is_on(self, key: str) -> bool:
        return self._settings.get(key) in ("1", "on", "true", "yes", "y")

    def takers_of(self, gpio: int) -> list[Taker]:
        """Return the lines that take a pin, or on a Pi 1-4 the PWM clock or PCM behind it."""
        takers = list(self._overlay_takers)
        if "audio" in self._origins and self._is_on("audio"):
            line, path = self._origins["audio"]
            takers.append(Taker(line, path, "analogue audio", "PWM", undo="set dtparam=audio=off"))
        if "i2s" in self._origins and self._is_on("i2s"):
            takers.append(Taker(*self._origins["i2s"], "I2S", "PCM", _I2S_GPIOS))
        needed = PI_PINS.get(gpio, "").rstrip("01") if self._machine.is_pi_1_to_4 else ""
        return [taker for taker in takers if gpio in taker.gpios or taker.hardware == needed]

    def free_pins(self) -> list[int]:
        """Return the usual pins for LEDs that nothing takes. The last is SPI's own."""
        pins = [gpio for gpio in PI_PINS if gpio in self._machine.gpios]
        return [gpio for gpio in pins if gpio == PI_MOSI or not self.takers_of(gpio)]

    @property
    def _uart_pins_core(self) -> bool:
        """The mini UART needs a steady clock. It is the serial port of models with Bluetooth."""
        model = self._machine.name.lower()
        has_bluetooth = "pi 3" in model or ("zero" in model and " w" in model)
        moved = self._overlays & {"disable-bt", "miniuart-bt"}
        return has_bluetooth and self._is_on("enable_uart") and not moved

    @property
    def spi_source_mhz(self) -> int:
        """The clock that SPI is divided from."""
        usual = PI_CLOCKS[self._machine.family].source_mhz
        if not self._machine.is_pi_1_to_4:
            return usual
        if self._uart_pins_core and not self._is_on("force_turbo"):
            usual = _UART_CORE_MHZ
        chosen = self._settings.get("core_freq", "")
        return (chosen.isdecimal() and int(chosen)) or usual

    def lines_to_pin_core(self) -> list[str]:
        """Return what to add so that SPI's clock does not fall at idle, if it does."""
        wanted, settings = PI_CLOCKS[self._machine.family].pinned_by, self._settings
        pinned = (
            self._is_on("force_turbo")
            or self._is_on("core_freq_fixed")
            or self._uart_pins_core
            or all(settings.get(key) == str(mhz) for key, mhz in wanted.items())
            or ("core_freq" in settings and settings["core_freq"] == settings.get("core_freq_min"))
        )
        return [] if pinned else [f"{key}={mhz}" for key, mhz in wanted.items()]
