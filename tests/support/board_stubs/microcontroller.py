from board import Pin  # noqa: F401
