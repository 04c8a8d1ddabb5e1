"""What the two kinds of correction have in common."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from f5led._correction import Settings
    from f5led._correction.limit import Limit
    from f5led._correction.look_up import LookUp
    from f5led.outputs import Frame


class Correction:
    """One set of settings for one chain. A change of setting makes a new one."""

    def __init__(
        self, settings: "Settings", look_up: "LookUp | None", limit: "Limit | None"
    ) -> None:
        self.settings, self.look_up, self.limit = settings, look_up, limit

    def start(self, showing: "Frame") -> bool:
        """Get ready for an output that is open, and return whether the LEDs draw too much now."""
        if self.look_up:  # all else has its RAM by now, so what is left may go on speed
            self.look_up.speed_up(self.limit)
        return bool(self.limit and self.limit.exceeded_by(showing))

    if TYPE_CHECKING:

        def take_brightness(self, level: float) -> bool:
            """Fold the brightness into the tables, or return ``False`` if there are none."""
            raise NotImplementedError

        def apply(self, frame: Frame, level: float) -> Frame:
            """Return the bytes for the wire."""
            raise NotImplementedError
