"""Program MARK's .inp files: a history, a frequency for each group, covariates, a semicolon."""

import re

from popcli.errors import InputError

COMMENT = re.compile(rb"/\*.*?(?:\*/|\Z)", re.DOTALL)
RECORD = re.compile(rb"\s*[01.]{2,}(?:[ \t]+-?[\d.]+)+\s*;\s*")


def is_mark(start: bytes) -> bool:
    lines = _uncommented(start[:100_000]).split(b"\n")
    records = [line for line in lines if line.strip() and not line.startswith(b"#")]
    return bool(records) and bool(RECORD.fullmatch(records[0]))


def as_table(source: str, text: bytes) -> bytes:
    """The same lines, without comments and semicolons."""
    lines = _uncommented(text).split(b"\n")
    for number, line in enumerate(lines, start=1):
        if line.partition(b";")[2].strip():
            raise InputError(
                source, "there is more after the semicolon that ends a history.", number
            )
    return b"\n".join(b" ".join(line.replace(b";", b"").split()) for line in lines) + b"\n"


def _uncommented(text: bytes) -> bytes:
    return COMMENT.sub(lambda comment: b"\n" * comment[0].count(b"\n") or b" ", text)
