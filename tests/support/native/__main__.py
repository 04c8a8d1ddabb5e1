import atexit
import builtins
import pickle
import re
import sys
import time
import warnings
from pathlib import Path
from types import SimpleNamespace

from support import ROOT
from support.native import (
    clock,
    gpiod,
    jetson,
    kernel,
    make_plain,
    module,
    native,
    pi5_wheel,
    rp1,
    usb,
    ws281x,
)

# The module that each of Blinka's back ends brings.
MODULES = {
    "gpiod": "gpiod",
    "rpi_ws281x": "_rpi_ws281x",
    "Adafruit-Blinka-Raspberry-Pi-PWM": "adafruit_blinka_raspberry_pi_pwm",
    "Adafruit-Blinka-Raspberry-Pi5-Neopixel": "adafruit_raspberry_pi5_neopixel_write",
}


def install_extra(setup, folder):
    """Leave installed just what our own extra for this board asks for."""
    extra = re.search(rf"(?ms)^{setup['extra']} = \[.*?\]$", (ROOT / "pyproject.toml").read_text())
    asked = dict(re.findall(r'"([\w-]+)>=([\w.]+)', extra[0] if extra else ""))
    module("adafruit_blinka_raspberry_pi_pwm")
    for name, brought in MODULES.items():
        if name in asked and brought not in setup["missing"]:
            info = folder / f"{name.replace('-', '_')}-{asked[name]}.dist-info"
            info.mkdir()
            (info / "METADATA").write_text(f"Name: {name}\nVersion: {asked[name]}\n")
        else:
            sys.modules[brought] = None
    sys.modules.update(dict.fromkeys(setup["missing"]))
    sys.path.append(str(folder))


def sit_at_a_terminal():
    sys.stdin = SimpleNamespace(isatty=lambda: True, close=lambda: None)
    sys.stdout = SimpleNamespace(
        isatty=lambda: True, write=sys.stdout.write, flush=sys.stdout.flush
    )
    builtins.input = lambda question: native.questions.append(question) or "n"
    warnings.showwarning = note_warning


def note_warning(message, category, file, line, *_):
    native.warnings.append(str(message))
    native.warned_at.append((file, line))


def error_of(call):
    try:
        call()
    except Exception as error:
        return f"{type(error).__name__}: {error}"
    return None


def main(mailbox):
    setup, program = pickle.loads(mailbox.read_bytes())
    names = {"native": native, "error_of": error_of, "pi5_state": rp1.pi5_state}
    names.update(setup=setup, result=None)

    @atexit.register  # first in, so it runs after every other exit handler
    def report():
        ended = {"result": names["result"], "exit_time": time.monotonic()}
        if not setup["sends_after_exit"]:
            rp1.end_process()
        ended.update(during_write=None, during_zeros=None, when_plain=None)
        mailbox.write_bytes(pickle.dumps({**vars(native), **ended}))

    gpiod.fake_gpiod(setup["label"], make_plain, setup["forbidden"])
    for fakes in (clock, jetson, ws281x, usb, kernel, rp1, pi5_wheel):
        for name, fake in vars(fakes).items():
            if name.startswith("fake_"):
                fake(setup)
    if setup["compiled_ws281x"]:
        from support.compiled_ws281x import put_in_place

        put_in_place(setup, mailbox.parent)
    install_extra(setup, mailbox.parent)
    sit_at_a_terminal()
    if not setup["names_no_chip"]:  # most tests leave the chip out only to be brief
        warnings.filterwarnings("ignore", "f5led: no chip was named")
    exec("import f5led\n" + program, names)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
