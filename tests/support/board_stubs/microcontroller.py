from board import Pin  # noqa: F401


class cpu:
    frequency = 125000000
