"""``f5led check`` on 36 million samples with 500,000 pulses, and the simulator's growth."""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from f5led.host.check import check
from f5led.sim import Chain
from support import captures
from support.datasheet import pulses
from support.wire import flat, noise

from .report import Report

SAMPLES, RATE_HZ, FRAMES, PIXELS = 36_000_000, 24e6, 70, 300

# A process's own high-water mark; getrusage would count the memory of its parent at the fork.
MEASURED = """
import re, sys
from f5led.cli import main
main(sys.argv[1:])
print(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1], file=sys.stderr)
"""


def decode(report, folder):
    frames = [flat(noise(PIXELS, seed)) for seed in range(FRAMES)]
    gap_ns = SAMPLES / RATE_HZ * 1e9 / FRAMES - PIXELS * 24 * 1200
    pairs = [p for frame in frames for p in [(0, gap_ns - 299_000), *pulses("YX1903B", frame)]]
    wave = captures.sample(pairs, RATE_HZ)
    print(f"{len(wave.levels):,} samples, {FRAMES * PIXELS * 24:,} pulses")
    for suffix, write in captures.FORMATS.items():
        path = Path(folder, f"long.{suffix}")
        path.write_bytes(captures.as_bytes(write(wave)))
        start = time.perf_counter()
        command = [sys.executable, "-c", MEASURED, "check", path, "--chip", "yx1903b", "--json"]
        run = subprocess.run(command, capture_output=True, text=True, check=True)
        seconds = time.perf_counter() - start
        assert json.loads(run.stdout)["frames"] == [frame.hex(" ", 3).split() for frame in frames]
        report.row(path.name, f"{path.stat().st_size / 1e6:.1f} MB on disk", seconds, "s", most=10)
        report.row("  peak memory", "", int(run.stderr) * 1024 / 1e6, "MB", most=500)


def scope_growth(report, folder):
    seconds = []
    for pixels in (100, 1000):
        wave = captures.frames_wave("YX1903B", [flat(noise(pixels))], 100e6)
        path = Path(folder, "scope.csv")
        path.write_text(captures.SCOPES["rigol"](wave, noise_v=0.05))
        start = time.perf_counter()
        assert check(path, "yx1903b").passed
        seconds.append((time.perf_counter() - start) / len(wave.levels) * 1e6)
    report.row("scope CSV", "for each million rows", seconds[1], "s")
    report.row("  a row's time, in 8 times as many", "", seconds[1] / seconds[0], "x", most=1.2)


def simulator_s(n):
    frame, times = pulses("YX1903B", flat(noise(n))), []
    for _ in range(7):
        start = time.perf_counter()
        Chain("YX1903B", n).feed(frame)
        times.append(time.perf_counter() - start)
    return min(times)


def main():
    report = Report("Decoding a long capture")
    with tempfile.TemporaryDirectory() as folder:
        decode(report, folder)
        scope_growth(report, folder)
    growth = simulator_s(10_000) / simulator_s(1000)
    report.row("simulator, 10,000 against 1000 pixels", "", growth, "x", most=12)
    report.finish()


if __name__ == "__main__":
    main()
