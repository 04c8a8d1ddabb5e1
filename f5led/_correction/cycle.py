"""The frames of a ``hold()``: a cycle whose mean is the exact picture."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from f5led._correction.limit import Limit
    from f5led.outputs import Frame

_LONGEST = 16
# A cycle repeats at least 50 times a second, and is lengthened only with time in hand.
_MOST_MS, _LENGTHEN_MS = 20, 18
# A board's clock counts whole milliseconds, so a frame's time is a mean over this many.
_TIMED = 64
# Each start of this order is spread evenly, so a half alternates at every frame.
_ORDER = (0, 8, 4, 12, 2, 10, 6, 14, 1, 9, 5, 13, 3, 11, 7, 15)


class Cycle:
    """The picture last shown, and how far a hold has got through its frames.

    :param wire_ms: The least time that a frame can take.
    """

    def __init__(self, wire_ms: float) -> None:
        self._wire_ms = wire_ms
        #: The number of frames in the cycle.
        self.length = _fitting(wire_ms, _LENGTHEN_MS)
        self._frame_ms, self._timed = 0.0, 0
        self._step = 0
        self._frames: dict[int, Frame] = {}
        self.show(b"", b"", b"", None)

    def show(
        self, whole: "Frame", fraction: "Frame", nearest: "Frame", limit: "Limit | None"
    ) -> None:
        """Take a new picture. Its fractions are in 128ths."""
        self._whole = whole
        self._fraction = fraction
        self.nearest, self.limit = nearest, limit
        self._stale = True

    def mean(self) -> "list[float]":
        """Return the levels that the eye sees."""
        return [whole + part / 128 for whole, part in zip(self._whole, self._fraction)]

    def next_frame(self) -> "Frame":
        """Return the next frame. Each is made once and then kept, to leave no garbage."""
        if self._stale:
            self._stale, self._frames = False, {}
        frames = self._frames
        step = self._step = (self._step + 1) % self.length
        if step not in frames:
            frames[step] = self._make(step)
        return frames[step]

    def took(self, ms: float) -> None:
        """Note how long a frame took, and fit the cycle to the rate reached."""
        if 2 * self._wire_ms > _MOST_MS:  # no rate would leave time for a second frame
            return
        usual = self._frame_ms or max(ms, self._wire_ms)
        self._timed = min(self._timed + 1, _TIMED)
        # One stall changes little.
        self._frame_ms = usual + (min(ms, 2 * usual + 1) - usual) / self._timed
        length = min(self.length, _fitting(self._frame_ms, _MOST_MS))
        if not self._step:
            doubt_ms = 1 / self._timed
            length = max(length, _fitting(self._frame_ms + doubt_ms, _LENGTHEN_MS))
        if length != self.length:
            self.length, self._stale = length, True

    def _make(self, step: int) -> "Frame":
        whole, fraction, length = self._whole, self._fraction, self.length
        # Each pixel is one step further through the cycle than the one before.
        thresholds = b""
        for pixel in range(length):
            thresholds += bytes((8 * _ORDER[(step + pixel) % length] + 64 // length,)) * 3
        thresholds = (thresholds * (len(whole) // len(thresholds) + 1))[: len(whole)]
        frame = _round(whole, fraction, thresholds)
        if self.limit:
            _trim(frame, whole, self.limit, step * len(whole) // (3 * length) * 3)
        return frame


def _fitting(frame_ms: float, cycle_ms: int) -> int:
    length = _LONGEST
    while length > 1 and length * frame_ms > cycle_ms:
        length //= 2
    return length


def _round(whole: "Frame", fraction: "Frame", thresholds: bytes) -> bytearray:
    """Round up each level whose fraction and threshold together make a whole one."""
    size = len(whole)
    try:  # as one long integer, all the bytes are added at once
        ones = ((1 << 8 * size) - 1) // 255
    except OverflowError:  # the smallest boards have none, and their from_bytes does not say so
        return bytearray(whole[i] + (fraction[i] + thresholds[i] >> 7) for i in range(size))
    ups = int.from_bytes(fraction, "little") + int.from_bytes(thresholds, "little") >> 7 & ones
    return bytearray((int.from_bytes(whole, "little") + ups).to_bytes(size, "little"))


def _trim(frame: bytearray, whole: "Frame", limit: "Limit", start: int) -> None:
    """Round down as few levels as will bring a frame within the current limit."""
    excess = limit.load(frame) - limit.budget
    for first, end, level_load in limit.spans:
        for step in range(end - first):
            if excess <= 0:
                return
            i = first + (start + step) % (end - first)
            if frame[i] > whole[i]:
                frame[i] -= 1
                excess -= level_load
