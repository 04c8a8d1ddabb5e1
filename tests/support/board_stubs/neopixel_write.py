"""Prints each frame, unless told to be quiet."""

quiet = False


def neopixel_write(pin, frame):
    if pin.direction != 1:
        raise ValueError("the pin is not an output")
    if not quiet:
        print("pin", "".join(f"{byte:02x}" for byte in frame))
