"""An SPI bus with a SAMD's clock, 24 MHz / n, that prints each transfer."""


class SPI:
    def __init__(self, source_hz=24000000):
        self.source_hz = source_hz
        self.frequency = 100000
        self.locked = False
        self.quiet = False

    def try_lock(self):
        was_locked, self.locked = self.locked, True
        return not was_locked

    def unlock(self):
        self.locked = False

    def configure(self, *, baudrate, polarity=0, phase=0, bits=8):
        self.frequency = self.source_hz // ((self.source_hz - 1) // baudrate + 1)

    def write(self, data):
        if not self.locked:
            raise RuntimeError("Function requires lock")
        if not self.quiet:
            print("spi", self.frequency, "".join(f"{byte:02x}" for byte in data))
