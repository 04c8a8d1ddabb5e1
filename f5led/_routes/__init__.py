"""The choice of an output on CPython. ``outputs/choice.py`` makes that choice on a board."""
