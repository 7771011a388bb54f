"""Program MARK's .inp files. A statement ends at a semicolon, wherever the lines break.

It is a history with a frequency for each group and any covariates, or else a command.
"""

import re
from collections.abc import Iterator

from popcli.readers.records.record import Grid, commonest, grid_of, note_skipped
from popcli.readers.records.source import Source
from popcli.wording import quoted

COMMENT = re.compile(r"/\*.*?(?:\*/|\Z)", re.DOTALL)
HASHED = re.compile(r"^[ \t]*#.*", re.MULTILINE)
# A letter or another digit is a state.
HISTORY = re.compile(r"[\dA-Z.]{2,}|(?=\w*0)[\dA-Za-z.]{2,}")
WHOLE = re.compile(rf"^[ \t]*({HISTORY.pattern})((?:\s+[-+]?[\d.]+(?:[eE][-+]?\d+)?)+)\s*\Z", re.M)
PLAIN_START = re.compile(r"\s*[01.]{2,}(?:[ \t]+-?[\d.]+)+[ \t]*;[ \t]*\n")
GROUP_LABEL = re.compile(r"glabel\s*\(\s*(\d{1,4})\s*\)\s*=\s*([^;]{0,200});", re.IGNORECASE)
GROUPS = re.compile(r"\bproc\s+chmatrix\b[^;]{0,500}\bgroups\s*=\s*(\d{1,4})", re.IGNORECASE)
SUMMARY = re.compile(r"^[ \t]*(recovery matrix|nest survival|known fate)\s+group\s*=", re.I | re.M)


def recognises(source: Source, start: str) -> bool:
    text = HASHED.sub("", _uncommented(start)) if ";" in start else ""
    if not re.search(r";[ \t]*\n", text):
        return False
    statements = list(filter(str.strip, GROUP_LABEL.sub("", text).split(";")[:-1]))
    found = [each[1] for each in map(WHOLE.search, statements) if each]
    is_usual = 2 * len(found) > len(statements) and len(set(map(len, found))) <= 2
    is_signed = PLAIN_START.match(text) or GROUPS.search(text) or SUMMARY.search(text)
    return bool(is_signed or (is_usual and re.search("0|11", " ".join(found))))


def read(source: Source, text: str) -> Grid:
    if (opened := text.find("/*", text.rfind("*/") + 1)) >= 0:
        raise source.refusal("a comment is never closed with */.", text.count("\n", 0, opened) + 1)
    text = _uncommented(text)
    if summary := SUMMARY.search(text):
        raise source.refusal(f"this is MARK's {summary[1].lower()} input, not capture histories.")
    statements = HASHED.sub("", text).split(";")
    # Prose may follow the last semicolon, but no history.
    words = statements[-1].replace(",", " ").split()
    is_prose = len(words) > 1 and not WHOLE.search(statements[-1]) and _is_title(words, True)
    rows = list(_histories(source, statements[:-1] if is_prose else statements))
    if not rows:
        raise source.refusal("there is no history with a frequency after it.")
    labels = {int(number): label.strip() for number, label in GROUP_LABEL.findall(text)}
    groups = int(stated[1]) if (stated := GROUPS.search(text)) else max(labels, default=0)
    source.format, source.groups_stated = "mark", groups or None
    source.group_labels = tuple(labels.get(n, str(n)) for n in range(1, groups + 1) if labels)
    hashed = [at for at, each in enumerate(text.split("\n"), start=1) if HASHED.match(each)]
    note_skipped(source, [line for line in hashed if line > rows[0][0]], " ".join(words) * is_prose)
    return grid_of(None, rows)


def _uncommented(text: str) -> str:
    return COMMENT.sub(lambda comment: "\n" * comment[0].count("\n") or " ", text)


def _histories(source: Source, statements: list[str]) -> Iterator[tuple[int, list[str]]]:
    """Titles and commands may come before them; after them, only labels and the model's procs."""
    width = commonest(len(each[0].split()) for each in map(WHOLE.search, statements) if each)
    has_begun, line = False, 1
    for statement in statements:
        lines = list(enumerate(map(str.split, statement.split("\n")), line))
        line = lines[-1][0]
        lines = [(at, words) for at, words in lines if words]
        keyword = lines[0][1][0].lower() if lines else ""
        if keyword == "proc" and has_begun:
            return
        while lines and not has_begun and _is_title(lines[0][1], is_last=len(lines) == 1):
            del lines[0]
        if not lines or keyword.startswith("glabel") or keyword == "proc":
            continue
        has_begun = True
        # Lines that are whole histories lack only their semicolons.
        if any(len(words) != width for _, words in lines):
            lines = [(lines[0][0], [word for _, words in lines for word in words])]
        for at, words in lines:
            if len(words) != width or not HISTORY.fullmatch(words[0]):
                text = quoted(" ".join(words))
                raise source.refusal(f"{text} is not a history like the others.", at)
            yield at, words


def _is_title(words: list[str], is_last: bool) -> bool:
    """Above the semicolon's line, a history needs a 0 or a 1, and no words after it."""
    is_doubtful = not re.search("[01]", words[0]) or any(map(str.isalpha, words[1:]))
    return not HISTORY.fullmatch(words[0]) or (is_doubtful and not is_last)
