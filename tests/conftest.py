import gc
import io
import json
import os
import shlex
import sys
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from popcli.cli.main import main

# As the command does: there is little garbage, and the matrices are too small for threads.
gc.set_threshold(200_000)
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

ROOT = Path(__file__).resolve().parent.parent

# `pytest --hypothesis-profile long` searches much further, from a new seed.
settings.register_profile(
    "quick",
    max_examples=40,
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.register_profile(
    "long", settings.get_profile("quick"), max_examples=2000, derandomize=False
)
settings.load_profile("quick")


def refuse_constant(name):
    raise AssertionError(f"{name} is not JSON")


@dataclass
class Run:
    code: int
    out: str
    err: str

    @property
    def objects(self):
        return [json.loads(line, parse_constant=refuse_constant) for line in self.out.splitlines()]

    @property
    def json(self):
        (only,) = self.objects
        return only

    @property
    def estimates(self):
        return {estimate["method"]: estimate for estimate in self.json["estimates"]}

    @property
    def prose(self):
        """The output without its line wrapping."""
        return " ".join(self.out.split())

    def refusal(self, code=1):
        """The one line of a refusal."""
        assert (self.code, self.out) == (code, ""), self
        (line,) = self.err.splitlines()
        assert line.startswith("popcli: ")
        return line


@pytest.fixture
def popcli(capsys, monkeypatch):
    """Run a command line in this process, from the project's root."""
    monkeypatch.chdir(ROOT)

    def run(line, stdin=b""):
        data = stdin.encode() if isinstance(stdin, str) else stdin
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BufferedReader(io.BytesIO(data))))
        code = main(shlex.split(line))
        return Run(code, *capsys.readouterr())

    return run


@pytest.fixture
def shared():
    """The folder of reference data that cannot be shipped with the project."""
    folder = ROOT.parent / "shared"
    if not folder.is_dir():
        pytest.skip("the reference data is absent")
    return folder
