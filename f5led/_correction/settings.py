"""Checks a chain's settings, and puts together the correction that they ask for."""

from f5led._correction.current import budget
from f5led.chips._checks import items, number

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, Protocol

    from f5led._correction import Lane, Settings
    from f5led._correction.base import Correction
    from f5led._correction.limit import Limit
    from f5led._correction.look_up import LookUp
    from f5led.chips import Stretches
    from f5led.outputs import Output

    #: A platform's own versions of the two parts that loop over a frame.
    Parts = tuple[type[LookUp], type[Limit]]

    class Corrected(Protocol):
        """What a correction is made for. Its frames have their channels in ``order``."""

        stretches: Stretches
        order: str
        correction: "Correction | None"
        output: "Output | None"


def _checked(
    gamma: "Any" = None,
    white_balance: "Any" = None,
    max_current_ma: "Any" = None,
    dither: object = False,
) -> "Settings":
    """Return the settings in plain forms, or say what is wrong with one."""
    if gamma is not None:
        gamma = number("gamma", gamma, 0.1, 10)
    if white_balance is not None:
        factors = items("white_balance", white_balance, 3, "(1, 0.8, 0.6)")
        white_balance = tuple(number("each white_balance factor", f, 0, 1) for f in factors)
    if max_current_ma is not None:
        max_current_ma = number("max_current_ma", max_current_ma, 0, 1000000000)
    return {
        "gamma": gamma,
        "white_balance": white_balance,
        "max_current_ma": max_current_ma,
        "dither": bool(dither),
    }


def changed(
    chain: "Corrected", changes: "dict[str, object]", parts: "Parts | None"
) -> "Correction":
    """Return a new correction like the chain's own, with some settings changed."""
    settings = _checked(**dict(chain.correction.settings if chain.correction else (), **changes))
    stretches, order = chain.stretches, chain.order
    dither, balanced = settings["dither"], bool(settings["white_balance"])
    limit = look_up = None
    most_load = budget(stretches, settings["max_current_ma"])
    if most_load is not None:
        from .limit import Limit

        limit = (parts[1] if parts else Limit)(stretches, most_load, dims=not dither)
    lanes = _lanes(stretches, order, balanced)
    if dither or balanced or settings["gamma"] or any(lane[0] != lane[1] for lane in lanes):
        from .look_up import LookUp

        look_up = (parts[0] if parts else LookUp)(lanes, 3 if balanced else 1, remembers=dither)
    correction: Correction
    if look_up and dither:
        from .fine_levels import Dither

        correction = Dither(settings, look_up, limit)
    else:
        from .whole_levels import WholeLevels

        correction = WholeLevels(settings, look_up, limit)
    if look_up and chain.output is not None:  # or else start() does this
        look_up.speed_up(limit)
    return correction


def _lanes(stretches: "Stretches", order: str, balanced: bool) -> "list[Lane]":
    lanes, start = [], 0
    for chip, count in stretches:
        end = start + 3 * count
        for place, channel in enumerate(chip.order if len(stretches) > 1 else order):
            table = "RGB".index(channel) if balanced else 0
            lanes.append((start + order.index(channel), start + place, end, table))
        start = end
    return lanes
