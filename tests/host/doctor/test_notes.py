"""Each of ``doctor``'s notes comes where it applies, and nowhere else."""

import pytest

from support.linux import command_on, pi_5

SPI_1 = {"devices": ("/dev/spidev0.0", "/dev/spidev1.0", "/dev/pio0")}

NOTES = {
    "header": "wire the data to MOSI, header pin 19",
    "takes SPI": "takes it away from SPI",
    "four": "up to four such strips",
    "no exact": "exact=True does not fit",
    "unverified": "but unverified: add --spi",
    "frequency": "pass frequency=",
    "bufsiz": "bufsiz of 65536 carries",
    "threshold": "states no figure",
    "RD": "the chip= that f5led plan prints",
    "adapter": "which is D1",
}


@pytest.mark.parametrize(
    ("board", "arguments", "notes"),
    [
        ("Pi 4", "--chip smd", "header, bufsiz"),
        ("Pi 4", "--chip yx1903b --pin D18", "no exact, RD"),
        ("Pi 4", "--chip f5c --pin D10", "header, bufsiz, threshold"),
        ("Pi 4", "--chip smd --spi /dev/spidev1.0", "bufsiz"),
        ("Pi 4", "--chip smd -n 9999", "header"),
        pytest.param("Pi 5", "--chip smd --pin D18", "four", marks=pi_5),
        pytest.param("Pi 5", "--chip smd --pin MOSI", "header, takes SPI, bufsiz", marks=pi_5),
        ("Nano", "--chip smd", "header, unverified, bufsiz"),
        ("Nano", "--chip smd --frequency 3.4MHz", "header, bufsiz"),
        ("Nano", "--chip smd --pin MOSI", "header, unverified, bufsiz"),
        ("BeagleBone", "--chip smd", "unverified, bufsiz"),
        ("FT232H", "--chip smd", "adapter"),
    ],
)
def test_the_notes_of_a_route(board, arguments, notes):
    out = " ".join(command_on(board, "doctor", *arguments.split(), **SPI_1).result[1].split())
    assert ", ".join(name for name, text in NOTES.items() if text in out) == notes
