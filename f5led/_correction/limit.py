"""The current limit, as a part that both kinds of correction use."""

from struct import pack_into

from f5led._correction.current import FACTOR_BITS, level_load

TYPE_CHECKING = False
if TYPE_CHECKING:
    from f5led.chips import Stretches
    from f5led.outputs import Frame


class Limit:
    """Weighs frames against a budget, in the units of ``current.py``.

    :param dims: Whether :meth:`apply` will be used, which is worth some RAM to speed up.
    """

    def __init__(self, stretches: "Stretches", budget: int, dims: bool) -> None:
        self.budget = budget
        #: Each stretch as (first byte, end, load of one level).
        self.spans: list[tuple[int, int, int]] = []
        start = 0
        for chip, count in stretches:
            self.spans.append((start, start + 3 * count, level_load(chip)))
            start += 3 * count
        self._prepare(start, dims)

    def apply(self, frame: "Frame") -> "Frame":
        """Return the frame, dimmed evenly if it would draw too much."""
        load = self.load(frame)
        return frame if load <= self.budget else self._dimmed(frame, self.factor(load))

    def exceeded_by(self, frame: "Frame") -> bool:
        return self.load(frame) > self.budget

    def factor(self, load: int) -> int:
        """Return what dims a load to the budget."""
        allowed = self.budget
        while load >> 17:  # rounding against the budget, so the factor is never too high
            load = (load >> 1) + 1
            allowed >>= 1
        return (allowed << FACTOR_BITS) // load

    def load(self, frame: "Frame") -> int:
        """Return what a frame draws beyond idle."""
        pack_into(self._frame_format, self.scratch, 0, frame)  # a slice would be allocated
        load = 0
        for view, weight in self._views:
            load += sum(view) * weight
        return load

    def _prepare(self, size: int, dims: bool) -> None:
        #: Holds nothing from one frame to the next, so other parts may borrow it.
        self.scratch = bytearray(size)
        self._frame_format = str(size) + "s"
        self._views = [(memoryview(self.scratch)[a:b], weight) for a, b, weight in self.spans]
        self._scaler = None
        if dims:
            try:
                from .ulab_scaler import Scaler

                self._scaler = Scaler(self.scratch)
            except (ImportError, MemoryError):
                pass

    def _dimmed(self, frame: "Frame", factor: int) -> "Frame":
        out = self.scratch  # load() has just copied the frame there
        if self._scaler:
            self._scaler.scale(factor)
        else:
            for i in range(len(out)):
                out[i] = out[i] * factor >> FACTOR_BITS
        return out
