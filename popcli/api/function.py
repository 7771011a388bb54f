"""What every public function is wrapped in."""

import inspect
import re
import sys
import textwrap
from collections.abc import Callable, Mapping
from functools import wraps
from typing import Any, TypeVar, cast, get_args

import numpy as np

from popcli.api.calls import call_of, reusable
from popcli.api.options import SHARED, Option, declared
from popcli.api.results import made_by
from popcli.errors import did_you_mean

Function = TypeVar("Function", bound=Callable[..., Any])

# A function takes the keywords that it shares with others as `**shared: Unpack[SomeKeywords]`.
SHARED_KEYWORDS = "shared"
KEEP_GOING = Option(
    "keep_going",
    None,
    "Only recorded, for the command at the foot of the report. A function always goes on past a "
    "data set without an estimate.",
)


def public(function: Function) -> Function:
    """Run it with infinities and NaN as ordinary values, and record the call in its result.

    Its signature and its docstring get the shared keywords. One that the docstring explains
    itself, on a line that starts "name:", is left to it.
    """
    signature, options = _spelt_out(function)

    @wraps(function)
    def wrapper(*data: object, **keywords: object) -> object:
        for keyword in keywords.keys() - signature.parameters.keys():
            fault = f"{function.__name__}() got an unexpected keyword argument '{keyword}'."
            raise TypeError(fault + did_you_mean(keyword, signature.parameters))
        given = signature.bind(*data, **keywords).arguments
        arguments = {keyword: reusable(value) for keyword, value in given.items()}
        call = call_of(arguments, options)
        arguments.pop(KEEP_GOING.keyword, None)
        with np.errstate(all="ignore"):
            return made_by(call, function(**arguments))

    text = inspect.cleandoc(function.__doc__ or "")
    entries = [
        textwrap.fill(f"{each.keyword}: {_as_keywords(each.meaning)}", 76, subsequent_indent="    ")
        for each in [*SHARED, *options]
        if each.keyword in signature.parameters and f"\n{each.keyword}:" not in text
    ]
    wrapper.__doc__ = "\n".join([text, *entries])
    wrapper.__signature__ = signature  # type: ignore[attr-defined]
    return cast(Function, wrapper)


def arguments_of(variables: Mapping[str, Any]) -> dict[str, Any]:
    """A function's `locals()`, before it has changed any, with the shared keywords among them."""
    return {**variables, **variables.get(SHARED_KEYWORDS, {})}


def _spelt_out(function: Callable[..., Any]) -> tuple[inspect.Signature, list[Option]]:
    """The signature with a parameter for each shared keyword, and those keywords' options."""
    signature = inspect.signature(function)
    *own, last = signature.parameters.values()
    going = inspect.Parameter(KEEP_GOING.keyword, last.KEYWORD_ONLY, default=False, annotation=bool)
    if last.kind is not last.VAR_KEYWORD:
        return signature.replace(parameters=[*own, last, going]), [KEEP_GOING]
    # Annotations are kept as text, so that naming a DataFrame does not load pandas.
    (name,) = re.findall(r"Unpack\[(\w+)\]", last.annotation)
    kind = getattr(sys.modules[function.__module__], name)
    options = declared(kind)
    shared = [
        inspect.Parameter(
            each.keyword,
            last.KEYWORD_ONLY,
            default=None if each.metavar else False,
            annotation=get_args(kind.__annotations__[each.keyword])[0],
        )
        for each in options
    ]
    return signature.replace(parameters=[*own, *shared, going]), [*options, KEEP_GOING]


def _as_keywords(text: str) -> str:
    return re.sub(r"--([a-z-]+)", lambda flag: f"`{flag[1].replace('-', '_')}`", text)
