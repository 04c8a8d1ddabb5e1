"""One line for a program that stops for want of a library or of hardware."""

from __future__ import annotations

from f5led.sim.bench import NotSimulated

# Modules of the firmware that the virtual board lacks.
_FIRMWARE = (
    "_bleio alarm audiobusio audiocore audioio audiomixer audiomp3 audiopwmio bitmaptools countio "
    "displayio framebufferio frequencyio mdns rgbmatrix rp2pio rtc socketpool storage synthio "
    "terminalio ulab usb_cdc usb_midi vectorio watchdog wifi"
)
_PACKAGES = {
    "PIL": "pillow",
    "adafruit_bus_device": "adafruit-circuitpython-busdevice",
    "neopixel": "adafruit-circuitpython-neopixel",
    "neopixel_spi": "adafruit-circuitpython-neopixel-spi",
    "simpleio": "adafruit-circuitpython-simpleio",
}


def excuse(error: BaseException) -> str | None:
    """Return what the program lacks and what to do, or ``None`` if the error is its own."""
    wanted = str(error) if isinstance(error, NotSimulated) else None
    module = (error.name or "") if isinstance(error, ModuleNotFoundError) else ""
    if module in _PACKAGES or (module.startswith("adafruit_") and "." not in module):
        package = module.replace("adafruit_", "adafruit-circuitpython-").replace("_", "-")
        return f"the program needs {module}: run pip install {_PACKAGES.get(module, package)}"
    if module in _FIRMWARE.split():
        wanted = f"the {module} module"
    return wanted and f"{wanted} cannot be simulated: leave that part out, or run it on a board"
