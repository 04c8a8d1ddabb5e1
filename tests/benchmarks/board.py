"""Heap, garbage and SPI speed on a board's interpreter, which ``F5LED_BOARD_PYTHON`` names."""

import statistics
import tempfile
from pathlib import Path

from support.board import Board

from .report import Report

# The interpreter's pool of names grows in large steps, so one measurement depends on how full the
# pool happened to be. Each is therefore made after interning a different number of other names.
HEAP = """
    import gc, sys, time, board, digitalio, neopixel_write
    for i in range({names}):
        hasattr(sys, "name%d" % i)
    gc.collect()
    before = gc.mem_alloc()
    import {module}
    pixels = {module}.{kind}(board.D18, 100)
    gc.collect()
    print(gc.mem_alloc() - before)
"""

GARBAGE = """
    import gc, board, neopixel_write, {module}
    neopixel_write.quiet = board.SPI().quiet = True
    pixels = {make}
    pixels.fill(0xFFFFFF)
    gc.collect()
    gc.disable()
    before = gc.mem_alloc()
    pixels.show()
    print(gc.mem_alloc() - before)
"""

SPI_TIME = """
    import time, busio, f5led, neopixel_spi
    bus = busio.SPI(62500000)
    bus.quiet = True
    strips = [f5led.F5LED(bus, 1000), neopixel_spi.NeoPixel_SPI(bus, 1000)]
    best = [1 << 29, 1 << 29]
    for pixels in strips:
        pixels[:] = [i * 7919 % 0xFFFFFF for i in range(1000)]
    for _ in range(100):
        for i, pixels in enumerate(strips):
            start = time.ticks_us()
            pixels.show()
            best[i] = min(best[i], time.ticks_diff(time.ticks_us(), start))
    print(*best)
"""


def heap(report, board):
    ours, theirs = (
        [
            int(board.run(HEAP.format(names=names, module=module, kind=kind))[0])
            for names in range(0, 400, 10)
        ]
        for module, kind in (("f5led", "F5LED"), ("neopixel", "NeoPixel"))
    )
    mean, peer = statistics.mean(ours), statistics.mean(theirs)
    name = "heap, import and 100 pixels, against neopixel"
    report.row(name, f"{mean:.0f} B / {peer:.0f} B", mean / peer, "x", most=4)
    for name, index in (("with no other names", 0), ("at its worst", None)):
        pairs = list(zip(ours, theirs))
        a, b = max(pairs, key=lambda pair: pair[0] / pair[1]) if index is None else pairs[index]
        report.row("  " + name, f"{a} B / {b} B", a / b, "x")


def garbage(report, board):
    for name, output, module, kind in (
        ("a pin", "board.D18", "neopixel", "NeoPixel"),
        ("SPI", "board.SPI()", "neopixel_spi", "NeoPixel_SPI"),
    ):
        make = f"f5led.F5LED({output}, 100, chip='smd', gamma=2, max_current_ma=200)"
        (ours,) = board.run(GARBAGE.format(module="f5led", make=make))
        (theirs,) = board.run(GARBAGE.format(module=module, make=f"{module}.{kind}({output}, 100)"))
        report.row(
            f"allocated by show() on {name}", f"{module}: {theirs} B", int(ours), "B", most=0
        )


def main():
    with tempfile.TemporaryDirectory() as folder:
        board = Board(Path(folder))
        for name in ("neopixel", "neopixel_spi", "adafruit_bus_device"):
            board.add_library(name)
        (version,) = board.run("import sys; print(*sys.implementation[:2])")
        kind = "native" if board.has_native_pixelbuf else "Python"
        report = Report(f"{version}, with the {kind} PixelBuf")
        heap(report, board)
        garbage(report, board)
        ours, theirs = map(int, board.run(SPI_TIME)[0].split())
        detail = f"{ours} us / {theirs} us"
        report.row("SPI encoding, against neopixel_spi", detail, theirs / ours, "x", least=5)
    report.finish()


if __name__ == "__main__":
    main()
