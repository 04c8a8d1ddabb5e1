"""``_rpi_ws281x``, after rpi_ws281x 5.0.0."""

import time

from support.native import crash, emit, module, native, write_fails

HARDWARE = {12: "PWM0", 18: "PWM0", 13: "PWM1", 19: "PWM1", 21: "PCM", 10: "SPI"}
REASONS = {-2: "Out of memory", -3: "Hardware revision is not supported"}
FIELDS = {
    "ws2811_t": ("freq", "dmanum"),
    "ws2811_channel_t": ("count", "gpionum", "invert", "brightness", "strip_type"),
}


def fake_ws281x(setup):
    crystal_hz = 54e6 if setup["label"] == "pinctrl-bcm2711" else 19.2e6
    dma = {"owner": None, "busy_until": 0, "data_until": 0}

    def init(strip):
        native.calls.append("ws2811_init")
        used = {i: c for i, c in enumerate(strip["channels"]) if c["count"]}
        kinds = {i: HARDWARE.get(channel["gpionum"]) for i, channel in used.items()}
        allowed = kinds.get(0, "PWM0") in ("PWM0", "PCM", "SPI") and kinds.get(1, "PWM1") == "PWM1"
        if not kinds or not allowed or (len(kinds) > 1 and kinds[0] != "PWM0"):
            return -11
        strip["spi"] = kinds.get(0) == "SPI"
        if strip["spi"] and "/dev/spidev0.0" not in setup["devices"]:
            return -13
        if not setup["root"] and not strip["spi"]:
            return -5
        if setup.get("init_error"):
            return setup["init_error"]
        for index, channel in used.items():
            channel["leds"] = [0] * channel["count"]
            native.functions[channel["gpionum"]] = kinds[index]
            if channel["invert"] and kinds[index].startswith("PWM"):  # only PWM has a polarity bit
                native.inverted.add(channel["gpionum"])
        strip["slot_s"] = crystal_hz // (3 * strip["freq"]) / crystal_hz
        strip["longest"] = max(channel["count"] for channel in used.values())
        strip["ready"] = True
        if not strip["spi"]:
            native.slots_ns.append(strip["slot_s"] * 1e9)
            dma["owner"] = strip
        return 0

    def wait(strip):
        if not strip.get("ready"):
            crash("a strip that is not set up")
        left_s = max(0, dma["busy_until"] - time.monotonic())
        native.gil_held_s += left_s  # the wrapper does not let go of it
        time.sleep(left_s)
        return 0

    def render(strip):
        if write_fails():
            return -10
        if not strip.get("ready"):
            crash("render on a strip that is not set up")
        if strip["spi"] and (strip["longest"] * 96 + 132 >> 3 & ~7) + 8 > setup["bufsiz"]:
            return -14
        if not strip["spi"]:
            if dma["owner"] is not strip:
                return 0  # another strip has reprogrammed or stopped the hardware
            if time.monotonic() < dma["data_until"]:  # it fills the DMA's buffer before it waits
                native.calls.append("torn")
            wait(strip)
            dma["data_until"] = time.monotonic() + strip["longest"] * 72 * strip["slot_s"]
            # The DMA always runs for four bytes a pixel.
            dma["busy_until"] = time.monotonic() + strip["longest"] * 96 * strip["slot_s"]
        for channel in strip["channels"]:
            if channel["count"]:
                scale = channel["brightness"] + 1
                leds = b"".join(c.to_bytes(3, "big") for c in channel["leds"][: channel["count"]])
                emit(HARDWARE[channel["gpionum"]], bytes(level * scale >> 8 for level in leds))
        return 0

    def fini(strip):
        wait(strip)
        native.calls.append("ws2811_fini")
        strip["ready"] = False
        for channel in strip["channels"]:
            channel["leds"] = None
        if not strip["spi"]:
            dma["owner"] = None

    def led_set(channel, index, color):
        if index < channel["count"]:
            if not channel.get("leds"):
                crash("a pixel of a strip that is not set up")
            channel["leds"][index] = color

    accessors = {}
    for owner, fields in FIELDS.items():
        for field in fields:
            accessors[f"{owner}_{field}_get"] = lambda owner, *, field=field: owner[field]
            accessors[f"{owner}_{field}_set"] = lambda owner, value, *, field=field: owner.update(
                {field: value}
            )

    module(
        "_rpi_ws281x",
        WS2811_SUCCESS=0,
        WS2811_STRIP_RGB=0x100800,
        new_ws2811_t=lambda: {"channels": [{"count": 0, "gpionum": 0} for _ in range(2)]},
        delete_ws2811_t=lambda strip: None,
        ws2811_channel_get=lambda strip, index: strip["channels"][index],
        ws2811_led_set=led_set,
        ws2811_init=init,
        ws2811_render=render,
        ws2811_fini=fini,
        ws2811_wait=wait,
        ws2811_get_return_t_str=lambda code: REASONS.get(code, "Generic failure"),
        **accessors,
    )
