import argparse
import contextlib
import os
import queue
import re
import resource
import shutil
import signal
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from .reach import Reach
from .sample import draw

ROOT = Path(__file__).parents[2]
# Each mutant gets this much of the tests, as timed under coverage.py, which is several times as
# slow. One that takes longer than the second figure has hung a test, and so is caught.
TESTS_S, HUNG_S = 120, 100
MOST_MEMORY = 4 << 30


def copy_of_the_repository(folder):
    if not folder.exists():
        shutil.copytree(ROOT, folder, ignore=shutil.ignore_patterns(".venv", ".git", "*cache*"))
    return folder


def what_catches(mutant, tests, root):
    """Return the first failure that the mutant causes, or None if every test passes."""
    path, original = root / mutant.path, (root / mutant.path).read_text()
    (root / "chosen").write_text("\n".join(tests))
    command = [sys.executable, "-m", "pytest", "-x", "-q", "-n0", "--tb=no", "@chosen"]
    try:
        save(path, mutant.source(root))
        with open(root / "output", "w") as output:
            process = subprocess.Popen(
                command,
                cwd=root,
                env={**os.environ, "PYTHONPATH": str(root)},
                stdout=output,
                stderr=output,
                start_new_session=True,
            )
        with contextlib.suppress(subprocess.TimeoutExpired):
            process.wait(HUNG_S)
        with contextlib.suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
    finally:
        save(path, original)
    if process.wait() == 0:
        return None
    failure = re.search(r"(?m)^(?:FAILED|ERROR) (\S+)", (root / "output").read_text())
    return failure[1] if failure else f"status {process.returncode}"


def save(path, source):
    """Python knows a changed file by its size and its second, and a mutant may keep both."""
    path.write_text(source)
    for compiled in path.parent.glob(f"__pycache__/{path.stem}.*"):
        compiled.unlink()


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.mutation")
    parser.add_argument("seed", type=int)
    parser.add_argument("--count", type=int, default=150)
    parser.add_argument("--folder", type=Path, help="keep the copies here, to use them again")
    args = parser.parse_args()
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    with tempfile.TemporaryDirectory() as scratch:
        folder, free_copies = args.folder or Path(scratch), queue.SimpleQueue()
        clean = copy_of_the_repository(folder / "clean")
        for number in range(os.cpu_count()):
            free_copies.put(copy_of_the_repository(folder / f"copy{number}"))
        reach, mutants = Reach(clean), draw(clean, args.seed, args.count)
        resource.setrlimit(resource.RLIMIT_DATA, (MOST_MEMORY, MOST_MEMORY))

        def judge(mutant):
            before, root = (clean / mutant.path).read_text(), free_copies.get()
            tests = reach.tests_for(mutant, TESTS_S)
            failure = what_catches(mutant, tests, root) if tests else None
            free_copies.put(root)
            texts = (before, mutant.source(clean))
            old, new = (text.splitlines()[mutant.line - 1].strip() for text in texts)
            outcome = f"caught by {failure}" if failure else "SURVIVED"
            print(f"{mutant.path}:{mutant.line}: {outcome}\n  - {old}\n  + {new}", flush=True)
            return bool(failure)

        with ThreadPoolExecutor(os.cpu_count()) as pool:
            print(f"{sum(pool.map(judge, mutants))} of {len(mutants)} were caught")


if __name__ == "__main__":
    main()
