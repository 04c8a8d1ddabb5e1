"""What the ``initial`` argument means."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Any

    Store = Callable[[Any, Any], None]


def store(buffer: "Any", initial: "Any", power_on: bytearray, store_all: "Store | None") -> None:
    """Fill a new buffer with ``initial``, or else with the power-on frame.

    :param store_all: A way past a subclass's ``__setitem__``, which the native buffer lacks.
    """
    colors, n = power_on if initial is None else initial, len(power_on) // 3
    if not (initial is None or _is_picture(initial, n)):
        colors = [initial] * n
    if store_all:
        store_all(buffer, colors)
    else:
        buffer[:] = colors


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
