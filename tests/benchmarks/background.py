"""What ``background=True`` gains on Linux SPI, over a fake device that takes the wire's time."""

from support.linux import run_on

from .report import Report

PROGRAM = """
    import time

    def frame_s(background, work_s):
        with f5led.F5LED("/dev/spidev0.0", {n}, background=background, auto_write=False) as pixels:
            times = []
            for _ in range(60):
                times.append(time.perf_counter())
                while time.perf_counter() < times[-1] + work_s:  # Python, so it holds the GIL
                    pass
                pixels.show()
        return (times[-1] - times[0]) / 59

    wire_s = frame_s(False, 0)
    result = frame_s(False, wire_s), frame_s(True, wire_s)
    """


def main():
    report = Report("A program that computes for as long as a frame takes")
    for n in (100, 300, 1000):
        blocking, background = run_on(
            "Pi 4", PROGRAM.format(n=n), wire_takes_time=True, virtual_clock=False
        ).result
        detail = f"{background * 1e3:.1f} ms / {blocking * 1e3:.1f} ms"
        report.row(f"{n} pixels, against blocking", detail, blocking / background, "x", least=1.7)
    report.finish()


if __name__ == "__main__":
    main()
