"""What the tests and benchmarks share."""

from pathlib import Path

ROOT = Path(__file__).parents[2]
