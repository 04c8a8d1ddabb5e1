"""What the tests and benchmarks share."""

import os
from pathlib import Path

ROOT = Path(__file__).parents[2]

#: Whether to run each sweep whole, and fetch the tools that the slow tests need. CI sets it.
THOROUGH = bool(os.environ.get("F5LED_THOROUGH"))
#: How often a test for leaks opens and closes.
OPENS = 1000 if THOROUGH else 60


def in_ci(*values):
    """One case of a sweep, which only the thorough run takes."""
    import pytest  # the programs that tests start import this module too, and must start fast

    return pytest.param(*values, marks=pytest.mark.thorough)
