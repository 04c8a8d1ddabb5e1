"""What happens to a frame on its way out: gamma, white balance, brightness, the current limit,
dither, and the channel order of each segment of a mixed chain.

Start at ``settings.py``, which loads the other files as the settings need them. All sums stay
below 2**30, so that boards need no long integers and allocate nothing for them.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import TypedDict

    class Settings(TypedDict):
        gamma: "float | None"
        white_balance: "tuple[float, ...] | None"
        max_current_ma: "float | None"
        dither: bool

    #: A lane is one channel of one segment. It has its first byte in the buffer, its first byte on
    #: the wire, the end of the segment, and the number of its table.
    Lane = tuple[int, int, int, int]

#: The current limit dims by a factor in 4096ths, and 4096 is 2 to this power.
FACTOR_BITS = 12
