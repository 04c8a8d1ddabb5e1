"""An SPI bus that prints each transfer, unless told to be quiet."""

_quiet = False
#: The dividers of a source clock that a bus made from now on can choose among. A SAMD's at first.
_clocks = (24000000, range(1, 257))


class SPI:
    def __init__(self, clock, MOSI=None, MISO=None):
        self._source_hz, self._dividers = _clocks
        self._locked = False
        self.frequency = 100000

    def try_lock(self):
        was_locked, self._locked = self._locked, True
        return not was_locked

    def unlock(self):
        self._locked = False

    def configure(self, *, baudrate=100000, polarity=0, phase=0, bits=8):
        for divider in self._dividers:
            self.frequency = self._source_hz // divider
            if self.frequency <= baudrate:
                return

    def write(self, buffer):
        if not self._locked:
            raise RuntimeError("Function requires lock")
        if not _quiet:
            print("spi", self.frequency, "".join(f"{byte:02x}" for byte in buffer))
