"""Tells one colour from a picture. A board loads this only if ``initial`` may be either."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def is_picture(initial: "Any", n: int) -> bool:
    """Whether ``initial`` has a colour for each pixel. What can be one colour is one colour."""
    if hasattr(initial, "pack") or isinstance(initial, (str, dict, set)):
        return False
    count = _length(initial)
    if not count or any(hasattr(item, "pack") or _length(item) for item in initial):
        return bool(count)
    if count not in (3, 4):
        return count == n or count > 4
    # As in a slice, a tuple's 300 is more likely a channel gone wrong than a dim colour.
    most = 0xFFFF if isinstance(initial, tuple) else 255
    return count == n and any(int(number) > most for number in initial)


def _length(value: "Any") -> int:
    try:
        return len(value)
    except TypeError:
        return 0
