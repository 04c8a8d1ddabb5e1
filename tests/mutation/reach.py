"""Finds out which tests reach each line, so that a mutant is not given the whole suite.

This file is also the pytest plugin that tells coverage.py which test is running.
"""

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
# coverage.py cannot see into a board's interpreter, so these go to every mutant of a board module.
BOARD_TESTS = "tests/on_a_board/"
NOT_ON_A_BOARD = ("_cpython", "_linux", "_routes", "_specs", "cli", "host", "sim")


def pytest_runtest_logstart(nodeid):
    os.environ["F5LED_TEST"] = nodeid.encode().hex()
    coverage.Coverage.current().switch_context(nodeid.encode().hex())


def pytest_runtest_logreport(report):
    if report.when == "call" and report.passed:
        with open(DURATIONS, "a") as file:
            print(json.dumps([report.nodeid, report.duration]), file=file)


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
                    self._tests[os.path.relpath(file, root)][line].update(contexts)

    def tests_for(self, mutant, function_lines, most_s):
        """Return the tests to try, likeliest first, and as many as should fit in the time."""
        by_line = self._tests[mutant.path]
        # A line outside any function, such as a constant's, may matter to any of the file's tests.
        lines = function_lines.get(mutant.line) or sorted(function_lines)
        lines = [mutant.line] if mutant.line in function_lines and by_line[mutant.line] else lines
        names = {name for line in lines for name in by_line[line]}
        tests = {bytes.fromhex(name.rpartition("|")[2]).decode() for name in names}
        tests &= self._seconds.keys()  # those that pass
        if mutant.path.split("/")[1] not in NOT_ON_A_BOARD:
            tests.update(test for test in self._seconds if test.startswith(BOARD_TESTS))

        # The first case of every test function comes before the second case of any.
        cases, turns = Counter(), {}
        for test in sorted(tests, key=lambda test: (self._seconds[test], test)):
            function = test.partition("[")[0]
            cases[function] += 1
            turns[test] = cases[function]
        chosen = []
        for test in sorted(turns, key=turns.get):
            most_s -= self._seconds[test]
            if most_s < 0:
                break
            chosen.append(test)
        return chosen
