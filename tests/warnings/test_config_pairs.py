"""Settings of ``config.txt``, drawn several at a time, against a plain model of the firmware."""

import itertools
from typing import NamedTuple

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from support import THOROUGH
from support.datasheet import read_spi
from support.linux import PIS, real_hz, run_on


class Use(NamedTuple):
    """What a line takes: pins, and on a Pi 1-4 the hardware behind some other pins."""

    gpios: tuple = ()
    hardware: str = ""


I2S = Use((18, 19, 20, 21), "PCM")
OVERLAYS = {
    "vc4-kms-v3d": Use(),
    "disable-bt": Use(),
    "miniuart-bt": Use(),
    "pwm1": Use(),
    "audremap": Use((), "PWM"),
    "pwm,pin=13,func=4": Use((13,), "PWM"),
    "hifiberry-dac": I2S,
    "gpio-ir": Use((18,)),
    "gpio-ir,gpio_pin=10": Use((10,)),
    "gpio-fan:gpiopin=21": Use((21,)),
    "w1-gpio": Use((4,)),
    "spi1-1cs,cs0_pin=13": Use((13, 19, 20, 21)),
}
PARAMETERS = ["audio=on", "audio=off", "i2s=on", "i2s=off", "act_led_gpio=13", "act_led_gpio=16"]
CLOCKS = """core_freq=250 core_freq=500 core_freq_min=250 core_freq_min=500 gpu_freq=300
    gpu_freq=600 gpu_freq_min=100 gpu_freq_min=600 enable_uart=1 enable_uart=0
    hdmi_enable_4kp60=1 force_turbo=1 core_freq_fixed=1""".split()
DEVICE_LINES = ["dtoverlay=" + name for name in OVERLAYS] + ["dtparam=" + p for p in PARAMETERS]
LINES = st.sampled_from(DEVICE_LINES) | st.sampled_from(CLOCKS)
FILTERS = st.sampled_from(["", "", "", "", "[all]", "[pi3]", "[pi4]", "[pi5]"])
CONFIGS = st.lists(st.tuples(FILTERS, LINES), min_size=2, max_size=5).map(
    lambda pairs: "\n".join(line for pair in pairs for line in pair if line)
)

HARDWARE = {18: "PWM", 13: "PWM", 21: "PCM"}
BUSY_AND_IDLE_MHZ = {"Pi 3": (400, 250), "Pi 4": (500, 200), "Pi 5": (200, 200)}


class Firmware:
    """What a Pi makes of a file of those lines."""

    def __init__(self, pi, config):
        self.pi, self.overlays, self.values = pi, [], {}
        section = "[all]"
        for line in config.splitlines():
            name, _, value = line.removeprefix("dtparam=").partition("=")
            if line.startswith("["):
                section = line
            elif section not in ("[all]", f"[pi{pi[-1]}]"):
                continue
            elif name == "dtoverlay":
                self.overlays.append(value)
            elif not (name == "audio" and self.overlays[-1:] == ["vc4-kms-v3d"]):
                self.values[name] = int(value) if value.isdecimal() else value

    def takes(self, gpio):
        uses = [OVERLAYS[name] for name in self.overlays]
        uses.append(Use((self.values.get("act_led_gpio"),)))
        if self.pi == "Pi 5":
            return any(gpio in use.gpios for use in uses)
        uses += [Use((), "PWM")] * (self.values.get("audio") == "on")
        uses += [I2S] * (self.values.get("i2s") == "on")
        return any(gpio in use.gpios or use.hardware == HARDWARE.get(gpio) for use in uses)

    def core_mhz(self):
        """Return the core's clock when the Pi is busy, and when it is idle."""
        (busy, idle), value = BUSY_AND_IDLE_MHZ[self.pi], self.values.get
        if self.pi == "Pi 5":
            return busy, idle
        has_mini_uart = value("enable_uart") and not {"disable-bt", "miniuart-bt"} & {
            *self.overlays
        }
        if has_mini_uart and self.pi == "Pi 3" and not value("force_turbo"):
            busy = 250
        busy = value("gpu_freq", busy)
        if self.pi == "Pi 4" and value("hdmi_enable_4kp60"):
            busy = max(busy, 550)
        busy = value("core_freq", busy)
        if has_mini_uart or value("force_turbo") or value("core_freq_fixed"):
            return busy, busy
        return busy, min(busy, value("core_freq_min", value("gpu_freq_min", idle)))


# Opens each output under each file. If it is warned of, it follows the advice until that ends.
PROGRAM = """
    import board
    from f5led import _warnings
    from support.config_txt import as_advised

    def warnings_under(config, output):
        setup["files_now"]["/boot/firmware/config.txt"] = config
        native.warnings.clear()
        _warnings.given.clear()
        f5led.F5LED(output, 1, chip="yf923", initial=0x123456).deinit(blank=False)
        return native.warnings[:]

    result = []
    for config, gpio in {cases}:
        output = "/dev/spidev0.0" if gpio == 10 else getattr(board, f"D{{gpio}}")
        first = warnings = warnings_under(config, output)
        transfer = native.transfers[-1] if gpio == 10 else None
        for _ in range(6):  # there may be one line behind another
            if warnings:
                config = as_advised(config, warnings[0])
                warnings = warnings_under(config, output)
        result.append((first, transfer, warnings))
    """


@pytest.mark.parametrize("pi", ["Pi 3", *PIS])
@settings(max_examples=20 if THOROUGH else 2)
@given(data=st.data())
def test_several_settings_under_filters(pi, data):
    cases = st.tuples(CONFIGS, st.sampled_from([10, 10, *gpios_of(pi)]))
    assert_true_and_mended(pi, data.draw(st.lists(cases, min_size=40, max_size=40)))


@pytest.mark.parametrize("pi", ["Pi 3", "Pi 4"])
def test_every_pair_of_the_clocks_settings(pi):
    assert_true_and_mended(
        pi, [("\n".join(pair), 10) for pair in itertools.combinations(CLOCKS, 2)]
    )


@pytest.mark.parametrize("pi", PIS)
def test_every_line_beside_every_pin(pi):
    assert_true_and_mended(pi, list(itertools.product(DEVICE_LINES, gpios_of(pi))))


def test_turbo_overrides_the_clock_that_a_pi_3s_serial_port_would_hold():
    configs = ["enable_uart=1\nforce_turbo=1", "core_freq=400\nforce_turbo=1", "enable_uart=1"]
    results = run_on("Pi 3", PROGRAM.format(cases=[(config, 10) for config in configs])).result
    both, at_400_mhz, at_250_mhz = (transfer for _, transfer, _ in results)
    assert both == at_400_mhz != at_250_mhz


def gpios_of(pi):
    return [10, 18, 13, 21] + [4] * (pi == "Pi 5")


def assert_true_and_mended(pi, cases):
    """A route is warned of just if it is spoilt, and the advice mends it."""
    results = run_on(pi, PROGRAM.format(cases=cases)).result
    for (config, gpio), (warnings, transfer, left) in zip(cases, results):
        firmware = Firmware(pi, config)
        busy_mhz, idle_mhz = firmware.core_mhz()
        slows = gpio == 10 and idle_mhz < busy_mhz
        of_the_clock = [text for text in warnings if "core clock" in text]
        assert len(of_the_clock) == slows, (config, warnings)
        assert (warnings != of_the_clock) == firmware.takes(gpio), (config, gpio, warnings)
        assert not left, config
        if transfer:
            sent, request_hz, _ = transfer
            assert read_spi("YF923-F5", sent, real_hz(pi, request_hz, busy_mhz)) == b"\x12\x34\x56"
