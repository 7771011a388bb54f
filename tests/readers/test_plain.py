"""`plain` obeys a Spec and nothing else, and a Spec is the whole reading."""

import ast
from dataclasses import fields
from pathlib import Path

import pytest

from popcli.cli.manual import contexts
from popcli.readers import capture_specs, communities, surveys  # noqa: F401
from popcli.readers.choices import Lines
from popcli.readers.guess import names
from popcli.readers.spec import Spec

ROOT = Path(__file__).parents[2]
PLAIN = sorted((ROOT / "popcli/readers/plain").rglob("*.py"))
# What judges a column by its name, or by a threshold.
GUESSING = {"mentions", "is_called", "mentioning", "called", "usual", "is_usual", "is_just"}
GUESSING |= {"plain_name", "holds_wholes", "holds_numbers", "is_list", "is_serial"}


def nodes(path):
    return ast.walk(ast.parse(path.read_text("utf-8")))


def imported(path):
    for node in nodes(path):
        if isinstance(node, ast.ImportFrom | ast.Import):
            module = getattr(node, "module", None)
            found = [
                module or "",
                *(f"{module}.{e.name}" if module else e.name for e in node.names),
            ]
            for each in (name.replace(".", "/") for name in found if name.startswith("popcli.")):
                yield from filter(Path.exists, [ROOT / f"{each}.py", ROOT / each / "__init__.py"])


def test_plain_imports_no_guess_even_by_way_of_others():
    reached, waiting = {}, [(path, None) for path in PLAIN]
    while waiting:
        path, importer = waiting.pop()
        if path not in reached:
            reached[path] = importer
            waiting += [(each, path) for each in imported(path)]
    assert len(reached) > len(PLAIN) > 20
    assert {
        path: by for path, by in reached.items() if "guess" in path.relative_to(ROOT).parts
    } == {}


def test_plain_has_no_list_of_usual_names_and_asks_for_none():
    usual = {word for each in vars(names).values() if isinstance(each, frozenset) for word in each}
    usual -= {each.name for each in fields(Spec)} | {"", "units"}
    assert {"freq", "species", "total", "site"} <= usual
    for path in PLAIN:
        for node in nodes(path):
            assert getattr(node, "attr", getattr(node, "id", None)) not in GUESSING, path
            if isinstance(node, ast.Set | ast.Tuple | ast.List):
                words = {each.value for each in node.elts if isinstance(each, ast.Constant)}
                assert len(words & usual) < 3, (path, node.lineno)


@pytest.mark.parametrize("kind", [Spec, *Spec.__subclasses__()], ids=lambda kind: kind.__name__)
def test_every_field_of_a_spec_has_a_flag(kind):
    known = {flag for c in contexts() for each in c.command.params for flag in each.opts}
    own = [each.name for each in fields(kind) if each.metadata.get("flag", True)]
    assert {f"--{name.replace('_', '-')}" for name in own} - known == set()


def test_a_spec_as_arguments():
    spec = Spec(delimiter="\t", where=("a=1,2", "b>3"), zero=("",), lists=("a", "b"), skip_rows=0)
    assert spec.without_lines([9, 3, 4, 5]).arguments() == (
        *("--delimiter", "tab", "--skip-rows", "0", "--skip-lines", "3-5,9"),
        *("--where", "a=1,2", "--where", "b>3", "--zero", "", "--lists", "a,b"),
    )
    assert Spec(skip_lines=(Lines(2, 9),)).without_lines([4, 10]).skip_lines == (Lines(2, 10),)
    assert Spec(exact=True, pool=True).arguments() == ("--pool",)
