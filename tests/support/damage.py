"""Damages a capture, and reads one that may be damaged."""

from f5led.host.check import check


def damaged(dice, content, head_size, alphabet):
    """Return bytes with up to four places overwritten, often in the head, by junk or by letters."""
    content = bytearray(content)
    for _ in range(dice.randint(1, 4)):
        at, size = dice.randint(0, dice.choice([head_size, len(content)])), dice.randint(0, 4)
        letters = "".join(dice.choices(alphabet, k=size)).encode()
        content[at : at + dice.randint(0, 4)] = dice.choice([dice.randbytes(size), letters])
    return bytes(content)


def report_or_refusal(path, chip):
    """Return the report, or ``None`` after a refusal in one line that names the file."""
    try:
        return check(path, chip)
    except ValueError as error:
        assert str(error).startswith(f"{path}: ") and len(str(error).splitlines()) == 1
        return None
