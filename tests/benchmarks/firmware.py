"""Speed and memory on real Pico firmware in an emulator, which ``F5LED_PICO_UF2`` names.

``F5LED_MPY_CROSS`` adds the ``.mpy`` files, if it names CircuitPython's compiler.
"""

import importlib.util
import os
import tempfile
from pathlib import Path

from support.firmware import UF2, Pico

from .report import Report

TIMER = """
    import board, busio, f5led, gc, neopixel, time

    def us_each(call, times, rest_s):
        call()
        gc.collect()
        total = 0
        for _ in range(times):
            time.sleep(rest_s)
            start = time.monotonic_ns()
            call()
            total += time.monotonic_ns() - start
        return total // times // 1000

    def noisy(pixels):
        pixels[:] = bytes(i * 97 % 256 for i in range(3 * len(pixels)))
        return pixels
"""

# Each kind of frame: its options, and the most that it may take of neopixel's time.
FRAMES = {
    "plain": ("", 1.05),
    "mixed chain, all in one order": ("chip=[('f5c', 100), ('ws2812d', 200)]", 1.1),
    "dimmed by the current limit": ("max_current_ma=1000", 2),
    "gamma": ("gamma=2.8", 4.3),
    "gamma, and dimmed": ("gamma=2.8, max_current_ma=1000", 5),
    "dither": ("gamma=2.8, dither=True", None),
    "exact": ("exact=True", None),
}

# With no rest, the firmware's own wait between frames would hide a driver's time.
SHOW = """
    pixels = noisy({make})
    print(us_each(pixels.show, 3, 0.004))
    pixels.deinit()
"""

STRIPS = """
    pins = [getattr(board, "GP%d" % gpio) for gpio in range(8)]
    strips = [noisy({make}) for pin in pins[:{count}]]
    for frame in range(10):
        for pixels in strips:
            pixels.show()
    for pixels in strips:
        pixels.deinit()
"""

HEAP = """
    import gc, board, digitalio, neopixel_write
    gc.collect()
    before = gc.mem_alloc()
    import {0}
    pixels = {0}.{1}(board.GP0, 100)
    gc.collect()
    print(gc.mem_alloc() - before)
"""

IMPORT = """
    import time
    start = time.monotonic_ns()
    import f5led
    print((time.monotonic_ns() - start) // 1000)
"""

HOLD = """
    import board, f5led
    pixels = f5led.F5LED(board.GP0, {}, brightness=0.01, dither=True, {})
    pixels[:] = [(level, 100, 0) for level in range(len(pixels))]
    pixels.hold(0.6)
"""


def times_us(pico, template, *cases):
    program = TIMER + "".join(template.format(**case) for case in cases)
    lines = pico.run(program, seconds=60).lines
    assert len(lines) == len(cases), f"the program did not finish: {lines}"
    return list(map(int, lines))


def fps_at_the_pins(pico, make, count):
    """Return the slowest pin's rate over five whole frames, once every queue is full."""
    frames = pico.run(TIMER + STRIPS.format(make=make, count=count)).frames
    rates = []
    for gpio in range(8):
        steady = frames[gpio][-8:-2]
        assert [len(frame.pulses) for frame in steady] == [24 * 300] * 6
        rates.append(5e9 / (steady[-1].start_ns - steady[0].start_ns))
    return min(rates)


def detail(ours_us, theirs_us):
    return f"{ours_us / 1000:.1f} ms / {theirs_us / 1000:.1f} ms"


def frames(report, pico):
    makes = ["neopixel.NeoPixel(board.GP0, 300, auto_write=False)"]
    makes += [f"f5led.F5LED(board.GP0, 300, auto_write=False, {o})" for o, _ in FRAMES.values()]
    theirs, *times = times_us(pico, SHOW, *({"make": make} for make in makes))
    for (name, (_, most)), ours in zip(FRAMES.items(), times):
        report.row(name, detail(ours, theirs), ours / theirs, "x", most=most)


def spi(report, pico):
    pico.add_library("neopixel_spi")
    makes = (
        "f5led.F5LED(busio.SPI(board.GP2, board.GP3), 300, auto_write=False)",
        "__import__('neopixel_spi').NeoPixel_SPI(busio.SPI(board.GP10, board.GP11), 300)",
    )
    ours, theirs = times_us(pico, SHOW, *({"make": m} for m in makes))
    report.row("SPI, times as fast as neopixel_spi", detail(ours, theirs), theirs / ours, "x")


def eight_strips(report, pico):
    rivals = {
        "neopixel": ("neopixel.NeoPixel(pin, 300, auto_write=False)", 8, None),
        "f5led, YF923-F5": ("f5led.F5LED(pin, 300, auto_write=False, background=True)", 8, 7),
        "f5led, WS2812D-F5": (
            "f5led.F5LED(pin, 300, chip='ws2812d', auto_write=False, background=True)",
            8,
            7,
        ),
    }
    if importlib.util.find_spec("adafruit_neopxl8"):
        for name in ("adafruit_neopxl8", "adafruit_pioasm"):
            pico.add_library(name)
        make = "__import__('adafruit_neopxl8').NeoPxl8(pin, 2400, num_strands=8, auto_write=False)"
        rivals["adafruit_neopxl8"] = (make, 1, None)
    rates = [fps_at_the_pins(pico, make, count) for make, count, _ in rivals.values()]
    for (name, (*_, least)), fps in zip(rivals.items(), rates):
        report.row(f"8 x 300 pixels: {name}", f"{fps:.1f} fps", fps / rates[0], "x", least=least)


def memory(report, pico):
    ours, theirs = (
        int(pico.run(HEAP.format(*names)).lines[0])
        for names in (("f5led", "F5LED"), ("neopixel", "NeoPixel"))
    )
    report.row(
        "heap, import and 100 pixels", f"{ours} B / {theirs} B", ours / theirs, "x", most=3.5
    )


def holds(report, pico):
    for n, options, least in (
        (30, "", 8),
        (30, "exact=True", 8),
        (100, "", 1),
        (100, "exact=True", 1),
    ):
        held = pico.run(HOLD.format(n, options)).frames[0][-50:-1]
        data = [frame.data for frame in held]
        length = next(k for k in (1, 2, 4, 8, 16, 32) if data[k:] == data[:-k])
        fps = (len(held) - 1) * 1e9 / (held[-1].start_ns - held[0].start_ns)
        report.row(f"hold() cycle, {n} pixels {options}", f"{fps:.0f} fps", length, "", least=least)


def main():
    if not UF2:
        raise SystemExit("set F5LED_PICO_UF2 to a CircuitPython .uf2 for the Raspberry Pi Pico")
    report = Report(f"{Path(UF2).name} in an emulator, against neopixel")
    with tempfile.TemporaryDirectory() as folder:
        pico = Pico(Path(folder, "py"))
        pico.add_library("neopixel")
        for part in (frames, spi, eight_strips, memory, holds):
            part(report, pico)
        report.row("import from .py", "", int(pico.run(IMPORT).lines[0]) / 1000, "ms")
        if "F5LED_MPY_CROSS" in os.environ:
            pico = Pico(Path(folder, "mpy"), "--mpy-cross", os.environ["F5LED_MPY_CROSS"])
            report.row("import from .mpy", "", int(pico.run(IMPORT).lines[0]) / 1000, "ms")
    report.finish()


if __name__ == "__main__":
    main()
