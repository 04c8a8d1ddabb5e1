"""Speed and memory, each as a ratio to a peer in the same run.

Run one from the repository's root, as ``python -m tests.benchmarks.speed``. It exits with 1 if
it misses a target. pytest collects none of them.
"""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))  # for the support package
