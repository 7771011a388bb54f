"""Imports run one way, and a command loads only what it needs."""

import ast
import os
import subprocess
import sys
from pathlib import Path

import pytest

from popcli.cli.manual import contexts

ROOT = Path(__file__).parent.parent
DATA_FILES = {"pandas", "pyarrow", "pyreadstat", "rdata", "xlrd"}
EVERYWHERE = {"errors", "wording", "_typeshed"}
# What each part may import: of popcli, and from outside the standard library.
ALLOWED = {
    "core": {"core", "numpy", "scipy"},
    "simulation": {"simulation", "core", "numpy", "scipy"},
    "readers": {"readers", "core", "numpy", "python_calamine", *DATA_FILES},
    "report": {"report", "core", "__version__", "numpy", "rich", "matplotlib"},
    "api": {"api", "readers", "core", "simulation", "report", "numpy", "pandas", "matplotlib"},
    "cli": {"cli", "api", "report", "core", "simulation", "popcli", "__version__", "click", "rich"},
    "errors": set(),
    "wording": set(),
}
CATALOGUES = {"catalogue", "designs", "populations"}
FILES_AND_NETWORK = {"io", "os", "pathlib", "csv", "socket", "urllib", "http"}


def imported(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("part", ALLOWED)
def test_imports_run_one_way(part):
    paths = [*(ROOT / "popcli" / part).rglob("*.py"), *(ROOT / "popcli").glob(f"{part}.py")]
    standard = sys.stdlib_module_names - (FILES_AND_NETWORK if part == "core" else set())
    assert paths
    for path in paths:
        names = {name.removeprefix("popcli.").split(".")[0] for name in imported(path)}
        assert names - standard - EVERYWHERE - ALLOWED[part] == set(), path


def test_the_commands_import_names_for_their_help_and_no_statistics():
    names = {name for path in ROOT.glob("popcli/cli/*.py") for name in imported(path)}
    inner = {name for name in names if name.startswith(("popcli.core", "popcli.simulation"))}
    assert inner
    assert {name.split(".")[-2] for name in inner} <= CATALOGUES


def loaded_by(*lines):
    script = (
        "import sys; from popcli.cli.main import main\n"
        f"for line in {lines!r}: assert main(line.split()) == 0\n"
        "print(*sys.modules, file=sys.stderr)"
    )
    run = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, check=True)
    return set(run.stderr.decode().split())


def test_help_loads_no_numpy():
    commands = [context.command_path.removeprefix("popcli") for context in contexts()]
    assert not {"numpy", "rich"} & loaded_by(*(f"{command} --help" for command in commands))


def test_small_files_load_nothing_heavy():
    lines = [f"{command} sample_data/vancouver.csv" for command in ("compare --all", "ci", "gof")]
    loaded = loaded_by(*lines, "petersen sample_data/surveys/simulated_series.csv")
    assert not {"pandas", "scipy.stats", "scipy.optimize", "matplotlib"} & loaded


def test_compare_on_an_ordinary_table_loads_no_scipy():
    loaded = loaded_by("compare sample_data/vancouver.csv")
    assert not {"scipy", "rich.console", "popcli.readers.capture_specs"} & loaded


@pytest.mark.parametrize(
    ("words", "expected"), [("popcli com", "compare"), ("popcli fit --method zel", "zelterman")]
)
def test_shell_completion(words, expected):
    position = str(len(words.split()) - 1)
    request = {"_POPCLI_COMPLETE": "bash_complete", "COMP_WORDS": words, "COMP_CWORD": position}
    command = [sys.executable, "-m", "popcli"]
    run = subprocess.run(command, env=os.environ | request, capture_output=True, check=True)
    assert run.stdout.decode().split() == [f"plain,{expected}"]
