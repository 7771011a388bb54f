"""What every public function is wrapped in."""

import inspect
import re
import textwrap
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from popcli.api.options import SHARED

Function = TypeVar("Function", bound=Callable[..., Any])


def public(function: Function) -> Function:
    """Run it with infinities and NaN as ordinary values, and document its shared keywords.

    A keyword that the docstring explains itself, on a line that starts "name:", is left to it.
    """
    text = inspect.cleandoc(function.__doc__ or "")
    keywords = inspect.signature(function).parameters
    entries = [
        textwrap.fill(f"{each.keyword}: {_as_keywords(each.meaning)}", 76, subsequent_indent="    ")
        for each in SHARED
        if each.keyword in keywords and f"\n{each.keyword}:" not in text
    ]
    function.__doc__ = "\n".join([text, *entries])
    return np.errstate(all="ignore")(function)


def _as_keywords(text: str) -> str:
    return re.sub(r"--([a-z-]+)", lambda flag: f"`{flag[1].replace('-', '_')}`", text)
