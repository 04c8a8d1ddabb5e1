"""The real, compiled ``rpi_ws281x``, with a file for the Pi's memory. ``silicon.c`` says how."""

import importlib
import os
import struct
import subprocess
import sys
from pathlib import Path

from support.native import native

DMA_MEMORY, CONTROL_BLOCK_BYTES = 0x1000000, 32
# The address of the peripherals and the crystal's rate, by the label of the GPIO controller.
CHIPS = {"pinctrl-bcm2711": (0xFE000000, 54e6), "pinctrl-bcm2835": (0x3F000000, 19.2e6)}
PWM_DIVIDER, PCM_DIVIDER, PWM_CONTROL = 0x1010A4, 0x10109C, 0x20C000
POLARITY_BITS = (1 << 4, 1 << 12)
PCM_GPIO = 21


def build(folder):
    """Compile the stand-in into a folder that pip has installed ``rpi_ws281x`` in."""
    source = Path(__file__).with_name("silicon.c")
    subprocess.run(["cc", "-shared", "-fPIC", "-o", folder / "silicon.so", source], check=True)


def put_in_place(setup, folder):
    """Replace the fake with the real library, and note what it does as the fake would."""
    (folder / "cpuinfo").write_text(f"Revision\t: {setup['revision']}\n")
    (folder / "revision").write_bytes(int(setup["revision"], 16).to_bytes(4, "big"))
    memory = os.open(folder / "memory", os.O_RDWR | os.O_CREAT)
    os.ftruncate(memory, 1 << 32)  # a sparse file, which takes no room
    del sys.modules["_rpi_ws281x"]
    sys.path.append(str(setup["compiled_ws281x"]))
    ws = importlib.import_module("_rpi_ws281x")
    real_init, real_render = ws.ws2811_init, ws.ws2811_render
    peripherals, crystal_hz = CHIPS[setup["label"]]

    def word(address):
        return struct.unpack("<I", os.pread(memory, 4, address))[0]

    def channels(strip):
        """Return the GPIO of each channel that has LEDs, by its index."""
        both = enumerate(ws.ws2811_channel_get(strip, index) for index in range(2))
        used = [
            (index, channel) for index, channel in both if ws.ws2811_channel_t_count_get(channel)
        ]
        return {index: ws.ws2811_channel_t_gpionum_get(channel) for index, channel in used}

    def init(strip):
        code = real_init(strip)
        is_pcm = PCM_GPIO in channels(strip).values()
        divider = word(peripherals + (PCM_DIVIDER if is_pcm else PWM_DIVIDER)) >> 12 & 0xFFF
        native.slots_ns.append(divider / crystal_hz * 1e9)
        for index, gpio in channels(strip).items():
            if not is_pcm and word(peripherals + PWM_CONTROL) & POLARITY_BITS[index]:
                native.inverted.add(gpio)
        return code

    def render(strip):
        own_wait_us = ws.ws2811_t_render_wait_time_get(strip)
        code = real_render(strip)
        size = word(DMA_MEMORY + 12)  # the transfer's length, in the control block
        data = os.pread(memory, size, DMA_MEMORY + CONTROL_BLOCK_BYTES)
        words = [f"{value:032b}" for value in struct.unpack(f"<{size // 4}I", data)]
        bits = {
            gpio: "".join(words if gpio == PCM_GPIO else words[index::2])  # PWM's words alternate
            for index, gpio in channels(strip).items()
        }
        native.dma_bits.append((bits, own_wait_us))
        return code

    ws.ws2811_init, ws.ws2811_render = init, render
