"""Files called ``settings.toml``, with what CircuitPython's ``os.getenv`` makes of each key.

The firmware tests hold this table against a Pico, and the simulator's tests against the simulator.
"""

#: The board raises a ``ValueError``.
REFUSED = "refused"

#: What is written after the =, and its value.
VALUES = {
    b"8": 8,
    b"0": 0,
    b"-5": -5,
    b"+5": 5,
    b"0xFF00  # green": 0xFF00,
    b"-0x10": -16,
    b"0b101": 5,
    b"0o17": 15,
    b"1_000": 1000,
    b"1__0": 10,
    b"10_": 10,
    b"00": 0,
    b"12345678901234567890": 12345678901234567890,
    b"3 # caf\xe9": 3,
    b'""': "",
    b'"8"': "8",
    b'"a # b = c" # "d"': "a # b = c",
    b'"a"# caf\xe9': "a",
    '"Küche"'.encode(): "Küche",
    rb'"C:\data\new"': "C:data\new",
    rb'"\b\r\n\t\v\f\a\\\""': '\b\r\n\t\v\fa\\"',
    rb'"\u00fc\U0001F4A1"': "ü\U0001f4a1",
    b"": REFUSED,
    b"True": REFUSED,
    b"lamp": REFUSED,
    b"1 2": REFUSED,
    b"8;": REFUSED,
    b"0x": REFUSED,
    b".5": REFUSED,
    b"#FF0000": REFUSED,
    b'"open': REFUSED,
    b'"a",': REFUSED,
    b'"a" "b"': REFUSED,
    b'"caf\xe9"': REFUSED,
    "“lamp”".encode(): REFUSED,
    rb'"C:\users"': REFUSED,
    rb'"ends\"': REFUSED,
    rb'"\u12"': REFUSED,
    rb'"\U00110000"': REFUSED,
    rb'"\UFFFFFFFF"': REFUSED,
}

#: Good TOML that a board refuses, and the text that the simulator gives with its note.
NOTED = {
    b"0.5": "0.5",
    b"1e3 # a comment": "1e3",
    b"true": "true",
    b"'a # \"b\"'": 'a # "b"',
    b'"""a"""': "a",
    b"[1, 2]": "[1, 2]",
    b"07:30:00": "07:30:00",
}


def _one_file(values):
    """Return a file with a line for each value, and the value of each key."""
    lines = [b"K%d = %s\n" % (number, written) for number, written in enumerate(values)]
    return b"".join(lines), {f"K{number}": value for number, value in enumerate(values.values())}


NOTED_FILE = _one_file(NOTED)

FILES = {
    "values": _one_file(VALUES),
    "lines": (
        b"# caf\xe9\r\n\r\nAB = 1\r\nA=2\r\nA = 3\r\n \tB\t= 4\r\nwords\r\n#C = 5\r\nD\r\n"
        b'"E" = 6\r\nf = 7\r\nG = "a"\r\nH = 8\rI = 9\nLAST = "z"',
        {
            "A": 2,
            "AB": 1,
            "B": 4,
            "C": None,
            "D": None,
            "E": None,
            "F": None,
            "G": "a",
            "H": REFUSED,
            "I": None,
            "LAST": "z",
        },
    ),
    "NUL": (b"A = 1\n\0\nB = 2\n", {"A": 1, "B": None}),
    "BOM and table": (
        b"\xef\xbb\xbfA = 1\nB = 2\n  [table]\nC = 3\n",
        {"A": None, "B": 2, "C": None, "table": None},
    ),
    "UTF-16": ("A = 1\nB = 2\n".encode("utf-16"), {"A": None, "B": None}),
}


def program(expected):
    """Return a program that prints each key whose value is not the expected one, and then done."""
    return f"""
        import os
        for key, expected in {list(expected.items())!r}:
            try:
                value = os.getenv(key)
            except ValueError:
                value = {REFUSED!r}
            if value != expected:
                print(key, "is", repr(value), "and not", repr(expected))
        print("done")
        """
