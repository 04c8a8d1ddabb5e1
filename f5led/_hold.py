"""``F5LED.hold``. A board loads this at its first use."""

import time

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def hold(pixels: "Any", seconds: float) -> None:
    """Wait, and dither meanwhile if the pixels do."""
    try:
        valid = seconds >= 0
    except TypeError:
        raise TypeError(f"hold() takes a number of seconds, not {seconds!r}") from None
    if not valid:
        raise ValueError(f"hold() takes 0 or more seconds, not {seconds!r}")
    if pixels.dither:
        from .dithering.holding import Hold

        seconds = Hold(pixels).run(seconds)
    while seconds > 3600:  # time.sleep() has a limit
        time.sleep(3600)
        seconds -= 3600
    time.sleep(seconds)
