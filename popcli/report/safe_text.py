"""Users' text must not steer a terminal."""

import re

# Control characters, line separators, overrides of the writing direction, and undecodable bytes.
UNSAFE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: str) -> str:
    """The text on one line, with each unsafe character spelt out as an escape."""
    return UNSAFE.sub(lambda match: match[0].encode("unicode_escape").decode(), text)
