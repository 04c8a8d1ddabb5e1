"""What a chain draws. A board loads this only with a correction, or to read ``current_ma``.

Current is summed as a whole-number "load", so that a board allocates no float for it: tenths of a
milliamp times the 255 levels of a channel.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from f5led.chips import Chip, Stretches

#: A dimming factor of 1 is ``1 << FACTOR_BITS``.
FACTOR_BITS = 12

_LOAD_PER_MA = 2550


def _tenths(ma: float) -> int:
    return int(ma * 10 + 0.99)  # rounded up, so that a limit errs on the safe side


def level_load(chip: "Chip") -> int:
    """Return the load of one level of one channel."""
    return _tenths(chip.current_ma)


def _idle_load(stretches: "Stretches") -> int:
    load = 0
    for chip, count in stretches:
        load += _tenths(1 if chip.idle_ma is None else chip.idle_ma) * 255 * count
    return load


def estimate_ma(stretches: "Stretches", frame: "bytes | bytearray") -> float:
    """Estimate what a chain draws while it shows a frame."""
    load, start = _idle_load(stretches), 0
    for chip, count in stretches:
        load += sum(frame[start : start + 3 * count]) * level_load(chip)
        start += 3 * count
    return load / _LOAD_PER_MA


def budget(stretches: "Stretches", limit_ma: "float | None") -> "int | None":
    """Return the load that the limit leaves for light, or ``None`` if no frame can reach it."""
    idle = _idle_load(stretches)
    white = sum(level_load(chip) * 765 * count for chip, count in stretches)
    if limit_ma is None or limit_ma >= (idle + white) / _LOAD_PER_MA:
        return None
    total = round(limit_ma * _LOAD_PER_MA)
    if total / _LOAD_PER_MA > limit_ma:
        total -= 1
    if total < idle:
        raise ValueError(
            f"max_current_ma={limit_ma} is below what these pixels draw when dark: "
            + f"use {idle / _LOAD_PER_MA} or more"
        )
    return total - idle
