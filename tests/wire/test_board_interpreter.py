"""The same random programs on a board's interpreter, against the same model."""

from types import SimpleNamespace

from wire.boards import Microcontroller
from wire.programs import SAID, Program, drawn
from wire.signals import Signal, match_bytes, match_options, spi_signal

REPORTING = """
import board
def look(*strips):
    print("look", said(strips))
"""


def signal_of(kind, text, board):
    if kind == "pin":
        return Signal(bytes.fromhex(text), [], None, None, None)
    hz, mosi = text.split()
    return spi_signal(
        SimpleNamespace(wire=kind, mosi=bytes.fromhex(mosi), hz=int(hz), mode=0), board
    )


@drawn(quick=1, thorough=8)
def test_a_pin_and_a_bus(board, dice):
    program, looks, printed = Program(dice, Microcontroller(), 6), [], []
    for line in board.run(SAID + REPORTING + program.source()):
        kind, _, text = line.partition(" ")
        if kind == "look":
            looks.append(eval(text))
        elif kind in ("pin", "spi"):
            printed.append((len(looks), kind, text))
        else:
            assert "only the high times fit" in line
    frames = program.frames_in_order()
    assert [line[:2] for line in printed] == [(f.step, f.strip.route.wire) for f in frames]
    for (step, kind, text), frame in zip(printed, frames):
        with program.blaming(step):
            signal = signal_of(kind, text, program.board)
            match_bytes(signal, frame, program.board)
            match_options(signal, frame, program.board)
    program.match_strips(looks)
