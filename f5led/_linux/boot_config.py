"""A Raspberry Pi's ``config.txt``, as far as it bears on LEDs."""

from __future__ import annotations

from f5led._linux.machine import Machine, read_text
from f5led._specs.platforms import PI_CLOCKS

_PATHS = ("/boot/firmware/config.txt", "/boot/config.txt")
_UART_CORE_MHZ = 250


def _sections(machine: Machine) -> set[str]:
    """Return the names of the sections that apply to a model."""
    model = machine.name.lower()
    sections = {"all"}
    if "zero" in model:
        sections |= {"pi0", "pi0w"} if " w" in model else {"pi0"}
        sections |= {"pi02"} if "zero 2" in model else set()
    else:
        sections.add("pi" + ("2" if "2b" in model else machine.family[3]))
        sections |= {name for name in ("cm3", "cm4", "cm5") if name in model}
        sections |= {"pi400"} if "400" in model else set()
        sections |= {"pi3+"} if "pi3" in sections and "plus" in model else set()
    return sections


class BootConfig:
    """The settings that apply to one model."""

    def __init__(self, machine: Machine) -> None:
        self._machine = machine
        self.path = next((path for path in _PATHS if read_text(path) is not None), _PATHS[0])
        self._settings: dict[str, str] = {}
        self._overlays: set[str] = set()
        applies = True
        for raw in (read_text(self.path) or "").splitlines():
            line = raw.partition("#")[0].strip()
            key, _, value = (part.strip() for part in line.partition("="))
            if line.startswith("["):
                applies = line.strip("[]").lower() in _sections(machine)
            elif applies:
                self._take(key, value)

    def _take(self, key: str, value: str) -> None:
        if key == "dtoverlay":  # what follows its name is the overlay's own, such as HDMI's audio
            self._overlays.add(value.partition(",")[0].removeprefix("pi3-"))
        elif key == "dtparam":
            for parameter in value.split(","):
                name, _, state = parameter.partition("=")
                self._settings[name.strip()] = state.strip() or "on"
        else:
            self._settings[key] = value

    def _is_on(self, key: str) -> bool:
        return self._settings.get(key) in ("1", "on", "true", "yes", "y")

    @property
    def analogue_audio(self) -> bool:
        """Whether the headphone jack is using the PWM."""
        return self._is_on("audio")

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
