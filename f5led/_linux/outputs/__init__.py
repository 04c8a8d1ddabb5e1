"""The outputs of a Linux board: its pins and its SPI devices."""
