"""Dims a frame in C, on boards that have ``ulab``. Each frame leaves about 500 bytes of garbage."""

from struct import pack_into

from ulab import numpy


class Scaler:
    """Works out ``level * factor >> 12`` in place, exactly, with numbers of only 16 bits."""

    def __init__(self, frame: bytearray) -> None:
        size = len(frame)
        self._frame, self._scratch = frame, bytearray(4 * size)
        self._formats = str(size) + "s", str(4 * size) + "s"
        self._levels = numpy.frombuffer(frame, dtype=numpy.uint8)
        words = numpy.frombuffer(self._scratch, dtype=numpy.uint16)
        # Reading only the high bytes is a shift by 8 that makes no new array.
        high_bytes = numpy.frombuffer(self._scratch, dtype=numpy.uint8)[1::2]
        self._fine, self._fine_high = words[:size], high_bytes[:size]
        self._coarse, self._coarse_high = words[size:], high_bytes[size:]

    def scale(self, factor: int) -> None:
        """Multiply by the factor's top 8 bits and its low 4 apart, then add the two."""
        # Assigning to a slice of an array is slow, so each is cleared and then added to.
        pack_into(self._formats[1], self._scratch, 0, b"")
        self._fine += self._levels
        self._fine *= (factor & 15) << 4
        self._coarse += self._levels
        self._coarse *= factor >> 4
        self._coarse += self._fine_high
        pack_into(self._formats[0], self._frame, 0, b"")
        self._levels += self._coarse_high
