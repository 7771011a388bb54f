"""The manual's examples in Python run, and give what is shown."""

import doctest
import re
from pathlib import Path

ROOT = Path(__file__).parents[2]


def test_the_manuals_examples(monkeypatch):
    monkeypatch.chdir(ROOT)
    pages = (ROOT / "README.md", *ROOT.glob("docs/*.md"))
    for page in pages:
        blocks = re.findall(r"^```pycon\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)
        examples = doctest.DocTestParser().get_doctest("\n".join(blocks), {}, page.name, None, 0)
        failed, tried = doctest.DocTestRunner().run(examples)
        assert not failed
        assert tried or page.name != "library.md"
