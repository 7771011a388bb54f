"""What the benchmark's areas share.

Each other module here has `TARGETS`: for each row its name, the work, a baseline, and the highest
ratio allowed. Its `MAKE_FILES`, if any, is a script that writes the files that those read.
"""

import os
import shlex
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
# Real data that cannot be shipped. The rows that need it are skipped where it is absent.
REFERENCE = Path(os.environ.get("POPCLI_REFERENCE_DATA", ROOT.parent / "shared/data"))
VANCOUVER = ROOT / "sample_data/vancouver.csv"


def python(code):
    return [sys.executable, "-c", code]


def popcli(line):
    return [str(Path(sys.executable).with_name("popcli")), *shlex.split(line)]


COMPARE = popcli(f"compare {VANCOUVER}")
