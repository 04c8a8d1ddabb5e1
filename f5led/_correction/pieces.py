"""A board's fast look-up, which takes a frame in pieces and skips those that have not changed."""

from struct import pack_into

from f5led.outputs.unrolled import LOOK_UP_BYTES, look_up, starts

TYPE_CHECKING = False
if TYPE_CHECKING:
    from f5led._correction import Lane
    from f5led.outputs import Frame


class Pieces:
    """Views of the new frame and the last. With those two copies, it keeps 9.7 bytes per pixel."""

    def __init__(self, lanes: "list[Lane]", new: bytearray, last: bytearray) -> None:
        #: Those of each stretch that is shorter than a piece, or in an order of its own.
        self.lanes_left: list[Lane] = []
        self._which = (0, 0, 0)
        places: list[int] = []
        for i in range(0, len(lanes), 3):
            first, second, third = stretch = lanes[i : i + 3]
            if first[2] - first[1] < LOOK_UP_BYTES or any(lane[0] != lane[1] for lane in stretch):
                self.lanes_left += stretch
            else:
                places += starts(first[1], first[2], LOOK_UP_BYTES)
                self._which = (first[3], second[3], third[3])
        self._places = tuple(places)
        self._new, self._frame_format = new, str(len(new)) + "s"
        self._news, self._lasts = _views(new, places), _views(last, places)

    def look_up(
        self, frame: "Frame", tables: "list[bytearray]", out: bytearray, only_changes: bool
    ) -> None:
        pack_into(self._frame_format, self._new, 0, frame)
        x, y, z = self._which
        lasts = self._lasts if only_changes else None
        look_up(tables[x], tables[y], tables[z], out, self._news, lasts, self._places)


def _views(buffer: bytearray, places: "list[int]") -> "tuple[memoryview, ...]":
    whole = memoryview(buffer)
    return tuple(whole[at : at + LOOK_UP_BYTES] for at in places)
