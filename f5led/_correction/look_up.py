"""Passes each byte of a frame through a table, and puts it in its place on the wire."""

from struct import pack_into

from f5led._correction.current import FACTOR_BITS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array

    from f5led._correction import Lane
    from f5led._correction.limit import Limit
    from f5led._correction.pieces import Pieces
    from f5led.outputs import Frame

    #: A frame's whole levels, their fractions in 128ths, and the nearest levels.
    Picture = tuple[Frame, Frame, Frame]


class LookUp:
    """A board's version, which makes no garbage. Each result lasts until the next.

    :param remembers: Whether to keep a copy of the last frame, as :attr:`last`.
    """

    def __init__(self, lanes: "list[Lane]", table_count: int, remembers: bool) -> None:
        self.lanes = self._looped_lanes = lanes
        self.tables = [bytearray(256) for _ in range(table_count)]
        self.last = bytearray(lanes[-1][2] if remembers else 0)
        self._out = bytearray(lanes[-1][2])
        self._frame_format = str(len(self._out)) + "s"
        self._pieces: Pieces | None = None
        self._picture: tuple[bytearray, bytearray, bytearray] | None = None
        # Whether _out is still the last frame through the present tables.
        self._up_to_date = False

    def speed_up(self, limit: "Limit | None") -> None:
        """Trade RAM for speed, if it is there. Call this once all else has its RAM."""
        try:
            from .pieces import Pieces

            size = len(self._out)
            last = self.last or bytearray(size)
            pieces = Pieces(self.lanes, limit.scratch if limit else bytearray(size), last)
        except MemoryError:
            return
        self._up_to_date = False
        self.last, self._pieces, self._looped_lanes = last, pieces, pieces.lanes_left

    def fill_tables(self, curves: "list[bytes]", steps: int) -> None:
        """Make each table its curve, at a brightness in 256ths."""
        self.tables_changed()
        for curve, table in zip(curves, self.tables):
            for value in range(256):
                table[value] = curve[value] * steps >> 8

    def tables_changed(self) -> None:
        self._up_to_date = False

    def apply(self, frame: "Frame") -> "Frame":
        out = self._out
        only_changes = self._up_to_date
        self._up_to_date = False  # in case Ctrl-C cuts this short
        if self._pieces:
            self._pieces.look_up(frame, self.tables, out, only_changes)
        for source, target, end, which in self._looped_lanes:
            table = self.tables[which]
            shift = source - target
            for i in range(target, end, 3):
                out[i] = table[frame[i + shift]]
        if self.last:
            pack_into(self._frame_format, self.last, 0, frame)  # a slice would be allocated
        self._up_to_date = True
        return out

    def make_room_to_split(self) -> "tuple[bytearray, bytearray, bytearray]":
        if not self._picture:
            self._picture = (bytearray(len(self._out)), bytearray(len(self._out)), self._out)
        return self._picture

    def split(self, frame: "Frame", fines: "list[array[int]]", factor: int) -> "Picture":
        """Pass a frame through tables of levels in 128ths, and dim it by a factor."""
        self._up_to_date = False
        picture = self.make_room_to_split()
        whole, fraction, nearest = picture
        for source, target, end, which in self.lanes:
            table = fines[which]
            shift = source - target
            for i in range(target, end, 3):
                fine = table[frame[i + shift]] * factor >> FACTOR_BITS
                whole[i] = fine >> 7
                fraction[i] = fine & 127
                nearest[i] = fine + 64 >> 7
        return picture
