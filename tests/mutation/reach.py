"""Finds out which tests reach each line, so that a mutant is not given the whole suite.

This file is also the pytest plugin that tells coverage.py which test is running.
"""

import itertools
import json
import os
import subprocess
import sys
from collections import Counter, defaultdict
from pathlib import Path

import coverage

# A process that a test starts takes the test's name from the environment.
SETTINGS = """
[run]
source = {root}/f5led
data_file = {root}/reach/coverage
parallel = true
context = ${{F5LED_TEST}}
disable_warnings = no-data-collected, module-not-measured, trace-changed, module-not-imported
"""
DURATIONS = Path(__file__).parents[2] / "reach/durations"  # a test may change the directory
BOARD_TESTS = "tests/on_a_board/"
NOT_ON_A_BOARD = ("_cpython", "_linux", "_routes", "_specs", "cli", "host", "sim")


def pytest_runtest_logstart(nodeid):
    os.environ["F5LED_TEST"] = nodeid.encode().hex()
    coverage.Coverage.current().switch_context(nodeid.encode().hex())


def pytest_runtest_logreport(report):
    if report.when == "call" and report.passed:
        with open(DURATIONS, "a") as file:
            print(json.dumps([report.nodeid, report.duration]), file=file)


def _test_in(context):
    return bytes.fromhex(context.rpartition("|")[2]).decode()


class Reach:
    """Runs the tests once, unless the copy at ``root`` has the record of an earlier run."""

    def __init__(self, root):
        folder = root / "reach"
        if not folder.exists():
            folder.mkdir()
            (folder / "settings").write_text(SETTINGS.format(root=root))
            variables = {"PYTHONPATH": str(root), "COVERAGE_PROCESS_START": f"{folder}/settings"}
            command = [sys.executable, "-m", "pytest", "-q", "--tb=no", "-p", __name__]
            subprocess.run(command, cwd=root, env={**os.environ, **variables})
        self._seconds = dict(map(json.loads, (folder / "durations").read_text().splitlines()))
        self._tests = defaultdict(lambda: defaultdict(set))  # by file, and then by line
        for path in folder.glob("coverage.*"):
            data = coverage.CoverageData(path)
            data.read()
            for file in data.measured_files():
                for line, contexts in data.contexts_by_lineno(file).items():
                    self._tests[os.path.relpath(file, root)][line].update(map(_test_in, contexts))

    def tests_for(self, mutant, most_s):
        """Return the tests to try, likeliest first, and as many as should fit in the time.

        The tests of the mutant's own line are not enough. A constant's line runs only once, and
        coverage.py cannot see into a worker's thread or a board's interpreter.
        """
        by_line, layer = self._tests[mutant.path], mutant.path.split("/")[1]
        folder = "/".join(part.lstrip("_") for part in Path(mutant.path).parts[1:-1])
        folders = (f"tests/{folder}/",) + (BOARD_TESTS,) * (layer not in NOT_ON_A_BOARD)
        groups = [
            self._in_order(by_line[mutant.line]),
            self._in_order(test for test in self._seconds if test.startswith(folders)),
            self._in_order(set().union(*by_line.values())),
        ]
        chosen = []
        for test in dict.fromkeys(filter(None, itertools.chain(*itertools.zip_longest(*groups)))):
            most_s -= self._seconds[test]
            if most_s < 0:
                break
            chosen.append(test)
        return chosen

    def _in_order(self, tests):
        """Put quick tests first, and the first case of every function before any second case."""
        cases, turns = Counter(), {}
        passing = self._seconds.keys() & tests
        for test in sorted(passing, key=lambda test: (self._seconds[test], test)):
            function = test.partition("[")[0]
            cases[function] += 1
            turns[test] = cases[function]
        return sorted(turns, key=turns.get)
