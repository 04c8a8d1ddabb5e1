"""The first picture. A board loads this only if it is not one chip's power-on colour."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from f5led.chips import Stretches


def power_on(stretches: "Stretches") -> bytearray:
    """Return what a chain shows before its first frame, black where that is not stated."""
    frame = bytearray()
    for chip, count in stretches:
        frame += bytes(chip.power_on or (0, 0, 0)) * count
    return frame


def start_with(pixels: "Any", initial: "Any") -> None:
    """Fill new pixels with ``initial``, or else with the power-on colours."""
    pixels._sent = power_on(pixels._stretches)
    n = len(pixels._sent) // 3
    if initial is None:
        initial = pixels._sent
    elif not _is_picture(initial, n):
        initial = [initial] * n
    if hasattr(pixels, "_store_all"):  # a buffer written in Python, whose subclass may wrap slices
        pixels._store_all(initial)
    else:
        pixels[:] = initial


def _is_picture(initial: "Any", n: int) -> bool:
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
