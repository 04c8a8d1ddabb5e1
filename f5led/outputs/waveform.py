"""Works out the SPI clock and bit pattern that put a chip's pulses inside its windows.

Clocks are whole kHz here, so a board's short floats reach the same answer as CPython.
"""

from f5led.outputs.fitting import span_khz, windows_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

    from f5led.chips import Chip

__all__ = ()

#: This many at each end keep a transfer out of a Pi's short mode, which pauses after each byte.
SHORTEST_RESET_BYTES = 48


class Waveform:
    """A bit is ``clocks`` SPI clocks long, and high for the first ``high0`` or ``high1``."""

    def __init__(self, request_hz: int, hz: int, pattern: "tuple[int, int, int]") -> None:
        self.request_hz = request_hz
        #: What the hardware makes of the request.
        self.hz = hz
        self.clocks, self.high0, self.high1 = pattern
        #: False where only the two high times fit.
        self.in_window = True

    def pulses_ns(self) -> "list[float]":
        """Return T0H, T0L, T1H and T1L."""
        counts = (self.high0, self.clocks - self.high0, self.high1, self.clocks - self.high1)
        return [count * 1e9 / self.hz for count in counts]

    def reset_bytes(self, reset_us: float) -> int:
        """Return how many zero bytes make a reset, with 5% in hand for an uncertain clock."""
        return max(SHORTEST_RESET_BYTES, (int(reset_us) + 1) * (self.hz // 10000 + 1) // 760 + 1)

    def transfer_bytes(self, chip: "Chip", n: int) -> int:
        """Return the size of one frame's transfer."""
        return 2 * self.reset_bytes(chip.reset_us) + 3 * n * self.clocks

    def pixels_in(self, chip: "Chip", size: int) -> int:
        """Return the longest chain whose transfer is at most ``size`` bytes."""
        return max(0, (size - self.transfer_bytes(chip, 0)) // (3 * self.clocks))

    def clocks_of(self, value: int) -> str:
        """Return the level at each clock of four data bits, as 1s and 0s."""
        text = ""
        for bit in (8, 4, 2, 1):
            high = self.high1 if value & bit else self.high0
            text += "1" * high + "0" * (self.clocks - high)
        return text

    def nibbles(self) -> "list[bytes]":
        """Return the SPI bytes for each value of four data bits."""
        places = range(0, 4 * self.clocks, 8)
        texts = map(self.clocks_of, range(16))
        return [bytes(int(text[i : i + 8], 2) for i in places) for text in texts]


def best(
    chip: "Chip", real_hz: "Callable[[int], int]", lengths: "Sequence[int]", judged: int
) -> "Waveform | None":
    """Return the waveform nearest the middle of all windows that fits the first ``judged``."""
    windows = windows_of(chip)
    found, best_margin = None, -1
    for clocks in lengths:
        # No high reaches the end of a byte, where some controllers pause.
        for high1 in range(2, min(clocks, 8)):
            for high0 in range(1, high1):
                counts = (high0, high1, clocks - high0, clocks - high1, clocks)
                low, high = span_khz(counts[:judged], windows)
                if low > high:
                    continue
                slowest, fastest = span_khz(counts, windows)
                # The two ends find the clocks of a bus that rounds a request down or up.
                for khz in ((low + high) // 2, high, low):
                    hz = real_hz(khz * 1000)
                    if low * 1000 <= hz <= high * 1000:
                        margin = min(hz // slowest, fastest * 1000 // (hz // 1000))
                        if margin > best_margin:
                            found = Waveform(khz * 1000, hz, (clocks, high0, high1))
                            best_margin = margin
    return found


def choose(chip: "Chip", real_hz: "Callable[[int], int]") -> Waveform:
    """Return the shortest pattern that fits every window, or else one that fits the highs.

    :param real_hz: Gives the clock that the hardware makes for a requested one.
    """
    lengths = (4, 8, 16)
    for clocks in lengths:
        waveform = best(chip, real_hz, (clocks,), 5)
        if waveform:
            return waveform
    waveform = best(chip, real_hz, lengths, 2)
    if not waveform:
        raise ValueError(
            f"this SPI bus makes no clock that fits the {chip.name}'s high times, "
            + f"{chip.t0h_ns} and {chip.t1h_ns} ns: use a pin or another bus"
        )
    waveform.in_window = False
    return waveform
