"""Prints each frame, unless told to be quiet."""

_quiet = False


def neopixel_write(digitalinout, buf):
    if digitalinout.direction != 1:
        raise ValueError("the pin is not an output")
    if not _quiet:
        print("pin", "".join(f"{byte:02x}" for byte in buf))
