"""A board's fast loops send the bytes that Linux does, for seeded random programs."""

import random

import pytest

from support import THOROUGH, in_ci

ORDERS = ["RGB"] * 4 + ["GRB", "BGR", "BRG"]
SETTINGS = {
    "gamma": [None, 2.2, 2.8, 2.8],
    "white_balance": [None, None, (1, 0.75, 0.5)],
    "dither": [False, False, True],
    "brightness": [1, 0.5, 0.125],
}
# Around the sizes of the pieces that the loops take, and far from them.
LENGTHS = [1, 5, 6, 7, 11, 12, 13, 23, 24, 25, 37, 100]


def random_program(seed, output):
    dice = random.Random(seed)
    counts = [dice.choice(LENGTHS) for _ in range(dice.choice([1, 1, 2, 3]))]
    n = sum(counts)
    chips = "".join(f"(f5led.SMD_5MA.replace(order={dice.choice(ORDERS)!r}), {c})," for c in counts)
    choices = {**SETTINGS, "max_current_ma": [None, 2 * n, 4 * n, 6 * n]}
    options = {name: dice.choice(values) for name, values in choices.items()}
    lines = [f"p = f5led.F5LED({output}, {n}, chip=[{chips}], **{options})"]
    for _ in range(12):
        name, part = dice.choice(list(choices)), dice.randint(1, n)
        lines += dice.choices(
            [
                f"p[:] = {dice.randbytes(3 * n)}",
                f"p[{dice.randrange(n)}] = {dice.getrandbits(24)}",
                f"p.fill({dice.getrandbits(24)})",
                f"p.{name} = {dice.choice(choices[name])}",
                "p.show()",
                # This takes a picture over its limit and back, and leaves the rest of it as it is.
                f"p[:{part}] = b'\\xff' * {3 * part}; p[:{part}] = bytes({3 * part})",
            ],
            [3, 6, 1, 2, 1, 3],
        )
    return "\n".join([*lines, "p.deinit()\n"])


# The fast look-up's views are the first thing that a board short of RAM goes without.
NO_RAM = """
from f5led._correction import look_up
def no_room(*_):
    raise MemoryError
look_up._views = no_room
"""


@pytest.mark.parametrize("output", ["board.D18", in_ci("board.SPI()")])
def test_any_length_and_any_mix_of_orders(board, output):
    seeds = range(60 if THOROUGH else 40)
    program = "import board, f5led\n" + "".join(random_program(seed, output) for seed in seeds)
    on_linux = board.run_on_cpython(program)
    assert board.run(program) == on_linux and len(on_linux) > 10 * len(seeds)
    assert board.run(NO_RAM + program) == on_linux


def test_a_hold_sends_the_same_frames(board):
    """A build without long integers has a loop of its own for this."""
    program = """
        import f5led
        class Wire:
            frames = set()
            def write_frame(self, frame):
                self.frames.add(bytes(frame))
                if len(self.frames) == 2:
                    raise SystemExit(print(*sorted(map(list, self.frames))))
        pixels = f5led.F5LED(Wire(), 5, brightness=0.5, dither=True, auto_write=False)
        pixels.fill((201, 8, 0))
        pixels.show()
        Wire.frames.clear()
        pixels.hold(60)
        """
    even, odd = [100, 4, 0], [101, 4, 0]
    assert board.run(program)[0] == f"{(even + odd) * 2 + even} {(odd + even) * 2 + odd}"
