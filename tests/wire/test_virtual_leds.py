"""The same random programs on the simulator, against the same model."""

import builtins
import time

import pytest
from wire.boards import Chains, VirtualBoard
from wire.draws import draw_leds, drawn
from wire.model import BUILT_IN, SLOW, current_ma, in_wire_order
from wire.programs import Program
from wire.script import SAID

import f5led
from f5led.sim import run_script

REPORTING = """
import board
def look(*strips):
    looks.append(said(strips))
"""


@drawn(quick=3, thorough=25)
def test_chains_that_are_longer_or_shorter_than_their_strips_and_lose_power(dice):
    board, names, leds = Chains(), {}, {}
    exec(SAID, names)
    for route in board.routes:
        n = dice.choice(board.lengths)
        chips, leds[route.wire] = draw_leds(dice, [*BUILT_IN, SLOW], n)
        names[route.wire] = f5led.sim.Chain(eval(chips), n)
    power_on = {wire: in_wire_order(of, [led.power_on for led in of]) for wire, of in leds.items()}
    shown, counts = dict(power_on), dict.fromkeys(leds, 0)
    program = Program(dice, board, 5, extra_moves=[f"{wire}.power_cycle()" for wire in leds])
    frames = {(frame.step, frame.strip.route.wire): frame for frame in program.frames_in_order()}
    looks = []

    def look(*strips):
        step = len(looks)
        looks.append(names["said"](strips))
        for wire, chips in leds.items():
            chain, frame = names[wire], frames.get((step, wire))
            levels = in_wire_order(chips, chain.colors)
            with program.blaming(step):
                if program.steps[step].line == f"{wire}.power_cycle()":
                    shown[wire] = power_on[wire]
                elif frame:
                    sent = levels[: len(frame.levels)]
                    frame.match(sent)
                    shown[wire] = sent + shown[wire][len(sent) :]
                    counts[wire] += 1
                assert (levels, chain.frames, chain.violations) == (shown[wire], counts[wire], [])
                assert chain.current_ma == pytest.approx(current_ma(chips, levels))

    exec(program.source(), {**names, "look": look})
    program.match_strips(looks)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("programs")


@drawn(quick=1, thorough=12)
def test_a_script_on_the_virtual_board(folder, dice):
    program, looks, changes = Program(dice, VirtualBoard(), 4), [], []
    (folder / "main.py").write_text(SAID + REPORTING + program.source())

    def note(strip):
        if strip.chain.frames:
            changes.append((len(looks), strip.name, strip.chain.colors))

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(builtins, "looks", looks, raising=False)
        patch.setattr(time, "sleep", lambda seconds: None)
        run_script(folder / "main.py", on_change=note)
    frames = program.frames_in_order()
    assert [change[:2] for change in changes] == [(f.step, f.strip.route.wire) for f in frames]
    for (step, _, colors), frame in zip(changes, frames):
        with program.blaming(step):
            frame.match(in_wire_order(frame.strip.leds, colors))
    program.match_strips(looks)
