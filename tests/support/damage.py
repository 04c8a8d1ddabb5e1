"""Damages a capture, and reads one that may be damaged."""

from hypothesis import strategies as st

from f5led.host.check import check


def damaged(data, content, head_size, alphabet):
    """Return bytes with up to four places overwritten, often in the head, by junk or by letters."""
    content = bytearray(content)
    places = st.integers(0, head_size) | st.integers(0, len(content))
    junk = st.binary(max_size=4) | st.text(alphabet, max_size=4).map(str.encode)
    edits = st.lists(st.tuples(places, st.integers(0, 4), junk), max_size=4)
    for at, size, new in data.draw(edits):
        content[at : at + size] = new
    return bytes(content)


def report_or_refusal(path, chip):
    """Return the report, or ``None`` after a refusal in one line that names the file."""
    try:
        return check(path, chip)
    except ValueError as error:
        assert str(error).startswith(f"{path}: ") and len(str(error).splitlines()) == 1
        return None
