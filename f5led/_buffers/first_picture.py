"""What the ``initial`` argument means."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any


def colors(initial: "Any", power_on: bytearray) -> "Any":
    """Return ``initial``, or else the power-on frame, as a slice of all the pixels takes it."""
    if initial is None:
        return power_on
    n = len(power_on) // 3
    return initial if _is_picture(initial, n) else [initial] * n


def is_color_each(numbers: "Sequence[Any]", n: int) -> bool:
    """Whether three or four numbers are a colour for each of ``n`` pixels, and not one for all.

    ``(0xFF00, 0, 0xFF)`` is three colours, since no channel can be over 255.
    """
    return len(numbers) == n and any(number >= 256 for number in numbers)


def _is_picture(initial: "Any", n: int) -> bool:
    """Whether ``initial`` has a colour for each pixel, and is not a single colour."""
    if hasattr(initial, "pack") or isinstance(initial, (str, dict, set)):
        return False
    count = _length(initial)
    if not count or any(hasattr(item, "pack") or _length(item) for item in initial):
        return bool(count)
    return is_color_each(initial, n) if count in (3, 4) else count == n or count > 4


def _length(value: "Any") -> int:
    try:
        return len(value)
    except TypeError:
        return 0
