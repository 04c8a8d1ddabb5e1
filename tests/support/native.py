"""The compiled modules and kernel calls beneath Blinka, faked. ``linux.py`` runs this."""

import atexit
import builtins
import ctypes
import enum
import errno
import fcntl
import io
import os
import pickle
import struct
import sys
import time
from pathlib import Path
from types import ModuleType, SimpleNamespace

native = SimpleNamespace(
    frames=[],  # (when, gpio, bytes) of each write to a pin
    transfers=[],  # (bytes, requested Hz, mode) of each SPI message
    calls=[],  # what changes the state of the machine, in order
    lines=set(),  # the GPIO lines held now
    failures=0,  # how many SPI messages are still to fail
)


def module(name, **members):
    sys.modules[name] = ModuleType(name)
    vars(sys.modules[name]).update(members)
    return sys.modules[name]


def fake_gpiod(setup):
    def request_lines(config, consumer):
        (line,) = config
        if line in native.lines:
            raise OSError(errno.EBUSY, "Device or resource busy")
        native.lines.add(line)
        native.calls.append("request line")
        return SimpleNamespace(
            reconfigure_lines=lambda config: None,
            set_value=lambda line, value: None,
            release=lambda: native.lines.discard(line),
        )

    def chip(path):
        if path in setup["forbidden"]:
            raise PermissionError(errno.EACCES, "Permission denied")
        info = SimpleNamespace(label=setup["label"], num_lines=54)
        return SimpleNamespace(
            get_info=lambda: info, request_lines=request_lines, close=lambda: None
        )

    line = SimpleNamespace(
        Value=enum.Enum("Value", "INACTIVE ACTIVE"),
        Direction=enum.Enum("Direction", "INPUT OUTPUT"),
        Bias=enum.Enum("Bias", "DISABLED PULL_UP PULL_DOWN"),
    )
    module("gpiod", __version__="2.2.2", Chip=chip, LineSettings=SimpleNamespace, line=line)
    glob = Path.glob
    Path.glob = lambda self, pattern: (
        [Path("/dev/gpiochip0")] if pattern == "gpiochip*" else glob(self, pattern)
    )


def fake_ws281x(setup):
    def used(strip):
        return next(channel for channel in strip["channels"] if channel["count"])

    def init(strip):
        native.calls.append("ws2811_init")
        if not setup["root"] and used(strip)["gpionum"] != 10:
            return -5
        strip["error"] = setup.get("init_error", 0)
        return strip["error"]

    def render(strip):
        if strip.get("error", True):
            os.abort()  # the real one follows a null pointer
        channel = used(strip)
        data = b"".join(channel[i].to_bytes(3, "big") for i in range(channel["count"]))
        native.frames.append((time.monotonic(), channel["gpionum"], data))
        return 0

    def accessor(name):
        if not name.endswith(("_set", "_get")):
            raise AttributeError(name)
        field = name[:-4].partition("_t_")[2]
        if name.endswith("_get"):
            return lambda owner: owner[field]
        return lambda owner, value: owner.__setitem__(field, value)

    module(
        "_rpi_ws281x",
        WS2811_SUCCESS=0,
        WS2811_STRIP_RGB=0x100800,
        new_ws2811_t=lambda: {"channels": [{}, {}]},
        delete_ws2811_t=lambda strip: None,
        ws2811_channel_get=lambda strip, index: strip["channels"][index],
        ws2811_led_set=lambda channel, index, color: channel.__setitem__(index, color),
        ws2811_init=init,
        ws2811_render=render,
        ws2811_fini=lambda strip: native.calls.append("ws2811_fini"),
        ws2811_get_return_t_str=lambda code: "Hardware revision is not supported",
        __getattr__=accessor,
    )


def fake_pio(setup):
    def neopixel_write(gpio, data):  # returns at once, as on a new kernel
        if "/dev/pio0" not in setup["devices"]:
            raise RuntimeError("Failed to open PIO device (error -2)")
        native.frames.append((time.monotonic(), gpio._pin.id, bytes(data)))

    module("adafruit_raspberry_pi5_neopixel_write", neopixel_write=neopixel_write)


def fake_jetson_gpio():
    def ignore(*args, **kwargs):
        pass

    calls = dict.fromkeys(("setmode", "setwarnings", "setup", "cleanup"), ignore)
    module("Jetson", GPIO=module("Jetson.GPIO", TEGRA_SOC=1000, IN=1, OUT=0, **calls))


def fake_files(setup):
    files = {
        "/proc/cpuinfo": f"Revision\t: {setup['revision']}\n" if setup["revision"] else "",
        "/boot/firmware/config.txt": setup["config"],
        "/sys/module/spidev/parameters/bufsiz": (
            f"{setup['bufsiz']}\n" if setup["bufsiz_readable"] else None
        ),
    }
    real_open, exists, access = builtins.open, os.path.exists, os.access

    def fake_open(path, mode="r", *args, **kwargs):
        if path not in files:
            return real_open(path, mode, *args, **kwargs)
        if mode != "r":
            native.calls.append(f"write {path}")
        if files[path] is None:
            raise FileNotFoundError(errno.ENOENT, "No such file or directory")
        return io.StringIO(files[path])

    def is_faked(path):
        return str(path).startswith(("/dev/spidev", "/dev/pio", "/dev/mem"))

    def may_use(path):
        return path in setup["devices"] and path not in setup["forbidden"]

    builtins.open = fake_open
    os.path.exists = lambda path: path in setup["devices"] if is_faked(path) else exists(path)
    os.access = lambda path, *a, **k: may_use(path) if is_faked(path) else access(path, *a, **k)
    os.geteuid = lambda: 0 if setup["root"] else 1000


def fake_spidev(setup):
    real_open, real_ioctl = os.open, fcntl.ioctl
    registers = {1: 0, 3: 8, 4: 500_000}  # mode, bits a word and speed, by ioctl number
    handles = set()

    def fake_open(path, *args, **kwargs):
        if not str(path).startswith("/dev/spidev"):
            handle = real_open(path, *args, **kwargs)
            handles.discard(handle)
            return handle
        if path in setup["forbidden"]:
            raise PermissionError(errno.EACCES, "Permission denied")
        native.calls.append(f"open {path}")
        handle = real_open(os.devnull, os.O_RDWR)  # a real descriptor, so that leaks show
        handles.add(handle)
        return handle

    def ioctl(handle, request, argument, *rest):
        if handle not in handles:
            return real_ioctl(handle, request, argument, *rest)
        os.fstat(handle)  # fails if it has been closed
        number = request & 0xFF
        if number == 0:
            address, _, size, hz = struct.unpack_from("QQII", argument)
            time.sleep(0)  # a real transfer lets other threads run
            if size > setup["bufsiz"]:
                raise OSError(errno.EMSGSIZE, "Message too long")
            if native.failures:
                native.failures -= 1
                raise OSError(errno.EIO, "Input/output error")
            data = ctypes.string_at(address, size)
            native.transfers.append((data, hz or registers[4], registers[1]))
        elif request >> 30 == 2:
            argument[0] = registers[number]
        else:
            registers[number] = int.from_bytes(argument, sys.byteorder)
        return 0

    os.open, fcntl.ioctl = fake_open, ioctl


def error_of(call):
    try:
        call()
    except Exception as error:
        return f"{type(error).__name__}: {error}"
    return None


def main(mailbox):
    setup, program = pickle.loads(mailbox.read_bytes())
    names = {"native": native, "error_of": error_of, "result": None}

    @atexit.register  # first in, so it runs after every other exit handler
    def report():
        ended = {"result": names["result"], "exit_time": time.monotonic()}
        mailbox.write_bytes(pickle.dumps({**vars(native), **ended}))

    for fake in (fake_gpiod, fake_ws281x, fake_pio, fake_files, fake_spidev):
        fake(setup)
    fake_jetson_gpio()
    for name in setup["missing"]:
        sys.modules[name] = None
    exec("import f5led\n" + program, names)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
