"""Real ``config.txt`` files, and a user who edits one just as a warning says."""

import re

# The lines of Raspberry Pi OS's own config.txt that set anything which f5led reads.
STOCK = """\
dtparam=spi=on
#dtparam=i2s=on
dtparam=audio=on
dtoverlay=vc4-kms-v3d
[cm4]
otg_mode=1
[cm5]
dtoverlay=dwc2,dr_mode=host
[all]
"""
PINNED = "core_freq=500\ncore_freq_min=500\n"


def as_advised(config, warning):
    """Return the file after the first edit that a warning asks for, word for word."""
    lines = config.splitlines()

    def replace_last(old, *new):
        at = max(i for i, line in enumerate(lines) if line.partition("#")[0].strip() == old)
        lines[at : at + 1] = new

    if added := re.search(r": add (.*) at the end of \S+, under \[all\]", warning):
        lines += ["[all]", *added[1].split(" and ")]
    elif changed := re.search(r": change the line (\S+) to (\S+)", warning):
        replace_last(*changed.groups())
    elif removed := re.search(r"(dt\S+) in \S+ gives .*: take that line out", warning):
        replace_last(removed[1])
    elif first := re.search(r": put (\S+) at the top", warning):
        lines.insert(0, first[1])
    else:
        raise AssertionError(f"this names no edit: {warning}")
    return "\n".join(lines) + "\n"
