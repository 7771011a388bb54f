"""Measure each speed target beside its baseline: `python tests/benchmark.py [WORD ...]`.

Words pick areas, or rows that have them. The work and its baseline run in pairs, so that both meet
the same machine, and a row shows the pair with the median ratio.
"""

import compileall
import os
import shlex
import subprocess
import sys
import tempfile
import time
from importlib import import_module

from benchmarks.common import REFERENCE, ROOT, python

MOST_RUNS, FEWEST_RUNS, SECONDS_A_ROW = 41, 3, 25


def measure(command, folder, whole):
    """Seconds and peak megabytes. Unless the `whole` run counts, a script prints its own time."""
    times_itself = not whole and command[1] == "-c"
    with tempfile.TemporaryFile() as output:
        start = time.perf_counter()
        child = subprocess.Popen(command, cwd=folder, stdout=output, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - start
        child.returncode = os.waitstatus_to_exitcode(status)
        if child.returncode:
            sys.exit(f"exit {child.returncode}: {shlex.join(command)}")
        output.seek(0)
        megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
        return float(output.read()) if times_itself else seconds, megabytes


def targets(words, folder):
    """The rows that the words pick, each area's after its files are made."""
    for path in sorted(ROOT.glob("tests/benchmarks/*.py")):
        area = import_module(f"benchmarks.{path.stem}")
        rows = getattr(area, "TARGETS", [])
        if words and path.stem not in words:
            rows = [row for row in rows if any(word in row[0] for word in words)]
        if rows and hasattr(area, "MAKE_FILES"):
            # In another process, so that this one stays small: a child inherits its peak memory.
            subprocess.run(python(area.MAKE_FILES), cwd=folder, check=True)
        yield from rows


def main(words):
    missed = 0
    # An installed package has its bytecode; a checkout may not.
    compileall.compile_dir(ROOT / "popcli", quiet=1)
    print(f"{'work':26}{'seconds':>8}{'baseline':>9}{'ratio':>7}{'at most':>8}{'peak MB':>8}")
    with tempfile.TemporaryDirectory() as folder:
        for name, work, baseline, limit in targets(words, folder):
            if str(REFERENCE) in " ".join(work) and not REFERENCE.is_dir():
                print(f"{name:26}skipped: no reference data")
                continue
            runs, start = [], time.perf_counter()
            while len(runs) < FEWEST_RUNS or (
                len(runs) < MOST_RUNS and time.perf_counter() - start < SECONDS_A_ROW
            ):
                whole = "alone" not in name and "library" not in name
                runs.append([measure(each, folder, whole) for each in (work, baseline)])
            runs.sort(key=lambda pair: pair[0][0] / pair[1][0])
            (seconds, memory), (base, _) = runs[len(runs) // 2]
            verdict = "  MISSED" if seconds / base > limit else ""
            missed += bool(verdict)
            print(
                f"{name:26}{seconds:8.3f}{base:9.3f}{seconds / base:7.2f}{limit:8}{memory:8.0f}"
                + verdict,
                flush=True,
            )
    return bool(missed)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
