"""The two loops over a frame that a board must run fast, unrolled.

Most of a Python loop's time goes on its own steps, and on storing one byte at a time. So these read
a piece of the frame into locals, and store all its results with one call. Neither makes garbage.
"""

# ruff: noqa: E702

from struct import pack_into

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from f5led.outputs import Frame

__all__ = ()

#: The size of a piece, for each loop.
LOOK_UP_BYTES, SPREAD_BYTES = 36, 18


def starts(start: int, end: int, piece: int) -> "list[int]":
    """Return where the pieces begin. The last overlaps the one before, so that it is whole."""
    return list(range(start, end - piece, piece)) + [end - piece]


# fmt: off
def look_up(
    x: bytearray, y: bytearray, z: bytearray, out: bytearray,
    pieces: "Sequence[memoryview]", lasts: "Sequence[memoryview] | None", places: "Sequence[int]",
) -> None:
    """Pass each pixel's three bytes through x, y and z. Skip a piece that equals its last."""
    for i in range(len(pieces)):
        if lasts and pieces[i] == lasts[i]:
            continue
        (a0, b0, c0, a1, b1, c1, a2, b2, c2, a3, b3, c3, a4, b4, c4, a5, b5, c5,
         a6, b6, c6, a7, b7, c7, a8, b8, c8, a9, b9, c9, aa, ba, ca, ab, bb, cb) = pieces[i]
        pack_into(
            "36B", out, places[i],
            x[a0], y[b0], z[c0], x[a1], y[b1], z[c1], x[a2], y[b2], z[c2], x[a3], y[b3], z[c3],
            x[a4], y[b4], z[c4], x[a5], y[b5], z[c5], x[a6], y[b6], z[c6], x[a7], y[b7], z[c7],
            x[a8], y[b8], z[c8], x[a9], y[b9], z[c9], x[aa], y[ba], z[ca], x[ab], y[bb], z[cb],
        )


def spread(
    frame: "Frame", n: "Sequence[bytes]", layout: str, out: bytearray, lead: int, width: int
) -> None:
    """Write the SPI bytes ``n`` of each half byte. It reads by index, to keep no views in RAM."""
    last = len(frame) - SPREAD_BYTES
    for i in range(0, len(frame), 18):
        if i > last:
            i = last
        a0 = frame[i]; b0 = frame[i + 1]; c0 = frame[i + 2]
        a1 = frame[i + 3]; b1 = frame[i + 4]; c1 = frame[i + 5]
        a2 = frame[i + 6]; b2 = frame[i + 7]; c2 = frame[i + 8]
        a3 = frame[i + 9]; b3 = frame[i + 10]; c3 = frame[i + 11]
        a4 = frame[i + 12]; b4 = frame[i + 13]; c4 = frame[i + 14]
        a5 = frame[i + 15]; b5 = frame[i + 16]; c5 = frame[i + 17]
        pack_into(
            layout, out, lead + i * width,
            n[a0 >> 4], n[a0 & 15], n[b0 >> 4], n[b0 & 15], n[c0 >> 4], n[c0 & 15],
            n[a1 >> 4], n[a1 & 15], n[b1 >> 4], n[b1 & 15], n[c1 >> 4], n[c1 & 15],
            n[a2 >> 4], n[a2 & 15], n[b2 >> 4], n[b2 & 15], n[c2 >> 4], n[c2 & 15],
            n[a3 >> 4], n[a3 & 15], n[b3 >> 4], n[b3 & 15], n[c3 >> 4], n[c3 & 15],
            n[a4 >> 4], n[a4 & 15], n[b4 >> 4], n[b4 & 15], n[c4 >> 4], n[c4 & 15],
            n[a5 >> 4], n[a5 & 15], n[b5 >> 4], n[b5 & 15], n[c5 >> 4], n[c5 & 15],
        )
# fmt: on
