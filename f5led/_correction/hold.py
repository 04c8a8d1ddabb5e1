"""``F5LED.hold``. A board loads this at its first use."""

import time

TYPE_CHECKING = False
if TYPE_CHECKING:
    from f5led._correction.alternation import InTurn, Sender


def hold(pipeline: "Sender", seconds: float, in_turn: "InTurn | None") -> None:
    """Wait, and dither meanwhile if the settings say so."""
    try:
        valid = seconds >= 0
    except TypeError:
        raise TypeError(f"hold() takes a number of seconds, not {seconds!r}") from None
    if not valid:
        raise ValueError(f"hold() takes 0 or more seconds, not {seconds!r}")
    if pipeline.correction and pipeline.correction.settings["dither"]:
        from .alternation import Alternation

        seconds = Alternation(pipeline, seconds, in_turn).run()
    while seconds > 3600:  # time.sleep() has a limit
        time.sleep(3600)
        seconds -= 3600
    time.sleep(seconds)
