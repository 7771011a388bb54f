"""The HTML report stands alone, repeats its run, and keeps users' text as text."""

import hashlib
import shlex
from html.parser import HTMLParser
from pathlib import Path

import click
import pytest

import popcli as library
from popcli.api.calls import REPEATED
from popcli.cli.command import OWN
from popcli.cli.manual import contexts

VANCOUVER = "sample_data/vancouver.csv"
HOSTILE = ["<script>alert(1)</script>", "<img src=//a.b/c>", "</svg>-->&amp;", "$x^2$"]


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.attributes, self.texts = [], [], []
        self.feed(html)
        self.text = " ".join(text for _, text in self.texts)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.attributes += attributes

    def handle_data(self, text):
        if text.strip():
            self.texts.append((self.tags[-1], text))

    @property
    def command(self):
        return next(text for tag, text in self.texts if tag == "code").removeprefix("popcli ")


def report(popcli, line, stdin=""):
    run = popcli(f"{line} --format html", stdin)
    assert run.out, run.err
    return Page(run.out)


def test_it_has_the_answer_the_figure_the_methods_and_its_making(popcli):
    page = report(popcli, f"compare {VANCOUVER}")
    digest = hashlib.sha256(Path(VANCOUVER).read_bytes()).hexdigest()
    for text in ("2,635", "upper limit", "Singletons look", library.__version__, digest):
        assert text in page.text
    assert {"svg", "table"} <= set(page.tags)
    methods = page.texts[page.texts.index(("h2", "Methods")) + 1][1]
    assert "Chao" in methods


def test_it_runs_nothing_and_fetches_nothing(popcli):
    data = "g,y,f\n" + "".join(f"{name},1,9\n{name},2,4\n" for name in HOSTILE)
    page = report(popcli, "compare - --by g", data)
    assert "svg" in page.tags
    assert not {"script", "img", "link", "iframe"} & set(page.tags)
    assert all(name in page.text for name in HOSTILE)
    assert all(value.startswith("#") for key, value in page.attributes if key in ("href", "src"))
    identifiers = [value for key, value in page.attributes if key == "id"]
    assert len(identifiers) == len(set(identifiers))


@pytest.mark.parametrize("files", ["", "-"])
def test_standard_input_has_its_digest(popcli, files):
    data = "y,f\n1,9\n2,4\n"
    page = report(popcli, f"fit {files}", data)
    assert f"standard input: SHA-256 {hashlib.sha256(data.encode()).hexdigest()}" in page.text
    assert page.command == "fit -"


def test_a_file_that_has_changed_gets_no_digest(tmp_path):
    (path := tmp_path / "counts.csv").write_text("y,f\n1,9\n2,4\n")
    result = library.gof(path)
    path.write_text("y,f\n1,90\n2,4\n")
    assert "the file has changed" in result.to_html()
    with pytest.raises(library.UsageError, match="also an input"):
        result.to_html(path)


def test_the_command_repeats_a_call_with_its_drawn_seed(popcli):
    kinds = iter(["log", "semiparametric"])
    result = library.ci(frequencies=[50, 20, 9], method="ztgeom", interval=kinds, replicates=20)
    assert popcli(f"{Page(result.to_html()).command} --json").json == result.to_dict()


def test_every_repeated_flag_is_known_to_be():
    flags = (each for context in contexts() for each in context.command.params)
    own = [e for e in flags if isinstance(e, click.Option) and getattr(e, "heading", "") == OWN]
    assert {each.name for each in own if each.multiple} == REPEATED


@pytest.mark.parametrize("condition", ["tag!=MM41", "1!=MM41", "tag!=MM42"])
def test_no_unit_is_named(popcli, condition):
    tags = ["AB17", "ab17", "AB17", "QX93", "QX93", "ZK55", "MM41"]
    data = "tag,night\n" + "".join(f"{tag},{night}\n" for night, tag in enumerate(tags))
    line = "fit - --id tag --where " + shlex.quote(condition)
    assert "AB17" in popcli(line, data).out
    page = report(popcli, line, data)
    assert "identifier withheld" in page.text
    assert [tag for tag in tags if tag in page.text] == []


def test_a_condition_on_a_back_quoted_identifier_is_withheld(popcli):
    data = "left ear,night\nAB17,1\nAB17,2\nQX93,1\nMM41,2\n"
    page = report(popcli, "tabulate - --id 'left ear' --where '`left ear`!=MM41'", data)
    assert "identifier withheld" in page.text
    assert "MM41" not in page.text


def test_without_matplotlib_it_says_how_to_get_the_figures(popcli, monkeypatch):
    monkeypatch.setattr("popcli.report.page.find_spec", lambda name: None)
    page = report(popcli, f"compare {VANCOUVER}")
    assert "svg" not in page.tags
    assert "pip install matplotlib" in page.text


def test_the_ending_of_the_output_chooses_it(popcli, tmp_path):
    assert popcli(f"tabulate {VANCOUVER} -o {tmp_path}/a.html").code == 0
    assert (tmp_path / "a.html").read_text("utf-8") == library.tabulate(VANCOUVER).to_html()
