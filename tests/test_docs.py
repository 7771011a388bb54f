"""The manual shows what the product does today."""

import json
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from popcli import __version__
from popcli.cli.main import COMMANDS
from popcli.cli.manual import pages
from popcli.core.counts.catalogue import METHODS

ROOT = Path(__file__).parent.parent
DOCS = [
    ROOT / "README.md",
    ROOT / "CHANGELOG.md",
    ROOT / "sample_data/README.md",
    *sorted(ROOT.glob("docs/*.md")),
]


def examples():
    """Each command in a sh block, and each in a console block with the output shown for it."""
    for path in DOCS:
        text = path.read_text("utf-8").replace("\\\n", " ")
        for kind, block in re.findall(r"^```(sh|console)\n(.*?)^```", text, re.M | re.S):
            pattern = r"^popcli (.*)()" if kind == "sh" else r"^\$ popcli (.*)\n((?:(?!\$ ).*\n)*)"
            for line, shown in re.findall(pattern, block, re.M):
                yield pytest.param(line, shown, id=f"{path.name}: {line[:60]}")


@pytest.mark.parametrize(("line", "shown"), list(examples()))
def test_examples_run(popcli, monkeypatch, tmp_path, line, shown):
    (tmp_path / "sample_data").symlink_to(ROOT / "sample_data")
    monkeypatch.chdir(tmp_path)
    command, _, recipe = line.partition(" | jq ")
    words = shlex.split(command, comments=True)
    expanded = [
        sorted(map(str, Path().glob(w))) if w.startswith("sample_data/") else [w] for w in words
    ]
    assert all(expanded)
    run = popcli(shlex.join(word for group in expanded for word in group))
    assert (run.code, run.err) == (0, "")
    output = run.out
    if recipe:
        if not shutil.which("jq"):
            pytest.skip("needs jq")
        output = subprocess.check_output(["jq", *shlex.split(recipe)], input=output, text=True)
        assert output.strip() not in ("", "null")
    # A line of "..." stands for lines left out.
    for part in re.split(r"^\.\.\.\n", shown, flags=re.M):
        assert part.strip("\n") in output


@pytest.mark.parametrize("path", DOCS, ids=lambda path: path.name)
def test_links_lead_somewhere(path):
    for target, anchor in re.findall(r"\]\(([^):#]*)(?:#([^)]*))?\)", path.read_text("utf-8")):
        linked = path.parent / target if target else path
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_man_pages_are_current():
    written = {path.name: path.read_text("utf-8") for path in ROOT.glob("man/*")}
    assert written == pages(), "run: python -m popcli.cli.manual man"


def test_every_method_is_explained():
    manual = (ROOT / "docs/methods.md").read_text("utf-8")
    assert [name for name in METHODS if f"`{name}`" not in manual] == []


def test_note_codes_are_all_listed_and_all_exist():
    source = "".join(path.read_text("utf-8") for path in ROOT.glob("popcli/**/*.py"))
    section = (ROOT / "docs/output.md").read_text("utf-8").split("## Note codes")[1]
    listed = re.findall(r"`(\w+)`", "".join(re.findall(r"^\|([^|]*)", section, re.M)))
    assert set(listed) == set(re.findall(r'(?:(?:[Nn]ote|warn|warning)\(\s*|code=)"(\w+)"', source))


def test_ci_runs_the_readmes_test_command():
    (command,) = re.findall(r"^python3 .*pytest.*$", (ROOT / "README.md").read_text("utf-8"), re.M)
    assert command in (ROOT / ".ci/run").read_text()


def test_the_readmes_figures_are_those_of_the_accuracy_page():
    """Its answer for Vancouver is checked with the other examples."""
    trust = (ROOT / "README.md").read_text("utf-8").split("## How far to trust it")[1]
    figures = re.findall(r"\*\*([0-9.%]+)\*\*", trust)
    accuracy = (ROOT / "docs/accuracy.md").read_text("utf-8")
    assert figures
    assert [figure for figure in figures if f"**{figure}**" not in accuracy] == []


def test_the_guide_leads_to_every_command():
    table = (ROOT / "docs/guide.md").read_text("utf-8").split("\n## ")[1]
    assert [
        name for names in COMMANDS.values() for name in names if f"popcli {name}" not in table
    ] == []


def test_version(popcli):
    assert popcli("--version").out == f"popcli {__version__}\n"


@pytest.mark.skipif(not shutil.which("make"), reason="needs make")
def test_the_sample_makefile(tmp_path):
    settings = [f"POPCLI={sys.executable} -m popcli", f"RESULTS={tmp_path}/results"]
    make = ["make", "-C", ROOT / "sample_data", *settings]
    subprocess.run([*make, "-j4"], check=True, capture_output=True)
    assert (
        json.loads((tmp_path / "results/vancouver.json").read_text())["dataset"]["observed"] == 886
    )
    assert len((tmp_path / "results/summary.csv").read_text().splitlines()) == 1 + 5 * 11
    assert subprocess.run([*make, "--question"], capture_output=True, check=False).returncode == 0
