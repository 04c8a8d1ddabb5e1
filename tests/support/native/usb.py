"""The USB libraries beneath Blinka's adapters: ``hid``, ``serial`` and pyftdi's controller."""

import time
from types import SimpleNamespace

from support.native import emit, module, native, note_signal

GPIO_INIT, SPI_WRITES, WS2812_INIT = 0x20, (0x62, 0x72), 0xA0


def fake_u2if(setup):
    class Device:
        def write(self, report):
            command, argument = report[1:3]
            if command == GPIO_INIT:
                native.functions[argument] = "GPIO"
            elif command == WS2812_INIT:
                state.gpio, native.functions[argument] = argument, "PIO"
            elif command in SPI_WRITES:
                native.transfers.append((report[3 : 3 + argument], 0, 0))

        def read(self, size):
            return [WS2812_INIT + 2, 1] + [0] * 62

        def open(self, *ids):
            pass

        close = open

    def stream(words):
        data = bytes(b for at in range(0, len(words), 4) for b in words[at + 3 : at : -1])
        if any(words):
            emit("PIO", data, state.gpio)
        if data and native.functions[state.gpio] == "PIO":
            note_signal(state.gpio, time.monotonic(), data=data, slot_s=0, invert=False)

    state = SimpleNamespace(gpio=None)
    port = SimpleNamespace(vid=0xCAFE, pid=0x4005, device="port")
    link = SimpleNamespace(write=stream, flush=lambda: None, reset_output_buffer=lambda: None)
    ports = module("serial.tools.list_ports", comports=lambda: [port])
    module("serial", Serial=lambda device: link, tools=module("serial.tools", list_ports=ports))
    module("hid", device=Device)


def fake_ftdi(setup):
    class Port:
        def set_frequency(self, hz):
            self.frequency = hz  # it reports the request, and makes the nearest that it can

        def write(self, data):
            real_hz = min(
                (30e6 / n for n in range(1, 400)), key=lambda hz: abs(hz - self.frequency)
            )
            native.transfers.append((bytes(data), real_hz, 0))
            note_signal("FTDI", None, mosi=bytes(data), hz=real_hz, mode=0)

    gpio = SimpleNamespace(all_pins=0xFFF0, width=16, direction=0)
    controller = SimpleNamespace(
        PAYLOAD_MAX_LENGTH=0xFF00,
        configure=lambda *args, **kwargs: None,
        get_port=lambda select: Port(),
        get_gpio=lambda: gpio,
    )
    module("pyftdi.spi", SpiController=lambda cs_count: controller)
    module("pyftdi.i2c", I2cController=lambda: controller)
