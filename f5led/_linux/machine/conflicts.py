"""What else uses a Raspberry Pi's pins, or the PWM and PCM hardware behind them."""

from __future__ import annotations

import re
from typing import NamedTuple

from f5led._linux.machine.boot_config import BootConfig, Overlay, parse_number
from f5led._linux.machine.model import read_text
from f5led._linux.machine.spi_devices import devices_on
from f5led._specs.platforms import PI_MOSI, PI_PINS

# These patterns follow the names in the overlays' README, and what each overlay enables.
_PWM_OVERLAY = re.compile(r"^pwm(?!-gpio|-pio)|^cutiepi-panel")
_I2S_CARD = re.compile(
    r"dac|amp(?![a-z])|audio|sound|codec|digi(?!tal)|voice|respeaker|wm\d{4}|i2s(?!-gpio|-mmap)"
    r"|^(adau|allo-|draws|hifiberry|i-sabre|justboom|max983|pibell|pifi-|rpi-proto|udrc|ugreen)"
)
_SPI1_OVERLAY = re.compile(r"spi1-\dcs")
# The parameters whose value is a GPIO, such as pin, gpiopin, led_pin, cs0_pin and i2c_gpio_sda.
_PIN_PARAMETER = re.compile(r"(\w+_)?((gpio)?pin\d?|gpio(_sda|_scl)?)|interrupt|penirq")
_DEFAULT_PINS = {
    "gpio-fan": {"gpiopin": "12"},
    "gpio-ir": {"gpio_pin": "18"},
    "gpio-ir-tx": {"gpio_pin": "18"},
    "pps-gpio": {"gpiopin": "18"},
    "pwm": {"pin": "18"},
    "pwm-2chan": {"pin": "18", "pin2": "19"},
    "pwm-ir-tx": {"gpio_pin": "18"},
    "spi1-1cs": {"cs0_pin": "18"},
    "spi1-2cs": {"cs0_pin": "18", "cs1_pin": "17"},
    "spi1-3cs": {"cs0_pin": "18", "cs1_pin": "17", "cs2_pin": "16"},
}
_I2S_GPIOS = (18, 19, 20, 21)
_SPI1_GPIOS = (19, 20, 21)
_SPI1_FIRST_CHIP_SELECT = 18
# How the kernel lists the headphone socket among its sound cards, now and in older versions.
_ANALOGUE_CARD = re.compile(r"bcm2835[ _](headph|alsa)", re.IGNORECASE)


class Conflict(NamedTuple):
    """Something that has taken hardware which LEDs could use."""

    #: The line of ``config.txt`` that causes it, or "the kernel" where no line is known.
    cause: str
    #: What has the hardware, such as "an I2S sound card".
    user: str
    #: "PWM" or "PCM", if it has one of those.
    hardware: str | None
    gpios: tuple[int, ...] = ()
    #: How to get the hardware back.
    undo: str = "take that line out"


def conflicts_on(gpio: int, config: BootConfig) -> list[Conflict]:
    """Return what has taken a pin, or on a Pi 1-4 the PWM or PCM behind it."""
    return _touching(gpio, _conflicts(config), config)


def free_pins(config: BootConfig) -> list[int]:
    """Return the usual pins for LEDs that nothing has taken. The last is always SPI's own."""
    pins = [gpio for gpio in PI_PINS if gpio in config.machine.gpios]
    conflicts = _conflicts(config)
    return [gpio for gpio in pins if gpio == PI_MOSI or not _touching(gpio, conflicts, config)]


def _touching(gpio: int, conflicts: list[Conflict], config: BootConfig) -> list[Conflict]:
    needed = PI_PINS.get(gpio, "").rstrip("01") if config.machine.is_pi_1_to_4 else ""
    return [each for each in conflicts if gpio in each.gpios or each.hardware == needed]


def _conflicts(config: BootConfig) -> list[Conflict]:
    conflicts = [_overlay_conflict(overlay) for overlay in config.overlays]
    if _has_analogue_audio(config):
        conflicts.append(_audio_conflict(config))
    if "i2s" in config.parameter_lines and config.is_on("i2s"):
        conflicts.append(Conflict(str(config.parameter_lines["i2s"]), "I2S", "PCM", _I2S_GPIOS))
    if devices_on(1) and not any(conflict.user == "SPI1" for conflict in conflicts):
        gpios = (_SPI1_FIRST_CHIP_SELECT,) + _SPI1_GPIOS
        undo = f"take the overlay that switches SPI1 on out of {config.path}"
        conflicts.append(Conflict("the kernel", "SPI1", None, gpios, undo))
    return conflicts


def _overlay_conflict(overlay: Overlay) -> Conflict:
    parameters = {**_DEFAULT_PINS.get(overlay.name, {}), **overlay.parameters}
    pins = [parse_number(pin) for key, pin in parameters.items() if _PIN_PARAMETER.fullmatch(key)]
    gpios = tuple(pin for pin in pins if pin is not None)
    line = str(overlay.line)
    if _PWM_OVERLAY.search(overlay.name) or "backlight-pwm" in parameters:
        return Conflict(line, "a fan, a servo or the like", "PWM", gpios)
    if _I2S_CARD.search(overlay.name):
        return Conflict(line, "an I2S sound card", "PCM", gpios + _I2S_GPIOS)
    if _SPI1_OVERLAY.fullmatch(overlay.name):
        return Conflict(line, "SPI1", None, gpios + _SPI1_GPIOS)
    return Conflict(line, "another device", None, gpios)


def _is_audio_switched_on(config: BootConfig) -> bool:
    return "audio" in config.parameter_lines and config.is_on("audio")


def _has_analogue_audio(config: BootConfig) -> bool:
    """The kernel knows best: the driver may be blacklisted, or the Pi not yet rebooted."""
    cards = read_text("/proc/asound/cards")
    return _is_audio_switched_on(config) if cards is None else bool(_ANALOGUE_CARD.search(cards))


def _audio_conflict(config: BootConfig) -> Conflict:
    user = "analogue audio"
    if config.misplaced_audio:
        overlay, line = config.misplaced_audio
        user += f" (the later {line.text} goes only to the overlay above it, {overlay.name})"
    if not _is_audio_switched_on(config):
        undo = f"put dtparam=audio=off at the top of {config.path}"
        return Conflict("the kernel", user, "PWM", undo=undo)
    line = config.parameter_lines["audio"]
    edited = re.sub(r"audio[^,]*", "audio=off", line.text)
    return Conflict(str(line), user, "PWM", undo=f"change the line {line.text} to {edited}")
