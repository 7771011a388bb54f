"""The man pages, written from the commands themselves: `python -m popcli.cli.manual man`."""

import inspect
import sys
from collections.abc import Iterator
from pathlib import Path

import click

from popcli import __version__
from popcli.cli.command import EXIT_CODES, Command, Definitions, LazyGroup
from popcli.cli.main import popcli


def pages() -> dict[str, str]:
    """Each page's text, by file name."""
    every = list(contexts())
    names = [context.command_path.replace(" ", "-") for context in every]
    return {
        f"{name}.1": "\n".join(_page(context, name, names)) + "\n"
        for name, context in zip(names, every, strict=True)
    }


def contexts(
    command: click.Command = popcli, name: str = "popcli", parent: click.Context | None = None
) -> Iterator[click.Context]:
    """One for the command, and for each command under it."""
    context = click.Context(command, parent, name, **command.context_settings)
    yield context
    for child_name, child in _subcommands(context).items():
        yield from contexts(child, child_name, context)


def _subcommands(context: click.Context) -> dict[str, click.Command]:
    group = context.command
    if not isinstance(group, LazyGroup):
        return {}
    return {name: child for name in group.modules if (child := group.get_command(context, name))}


def _page(context: click.Context, name: str, names: list[str]) -> Iterator[str]:
    command = context.command
    assert isinstance(command, Command)
    paragraphs = inspect.cleandoc(command.help or "").split("\n\n")
    yield f'.TH "{name.upper()}" 1 "" "popcli {__version__}" "popcli manual"'
    # Hyphenation would break flags and method names.
    yield ".nh\n.ad l"
    yield f".SH NAME\n{_roff(name)} \\- {_roff(paragraphs[0])}"
    usage = " ".join(command.collect_usage_pieces(context))
    yield f".SH SYNOPSIS\n.B {_roff(context.command_path)}\n{_roff(usage)}"
    yield ".SH DESCRIPTION\n" + "\n.PP\n".join(map(_roff, paragraphs))
    children = [
        (key, child.get_short_help_str(200)) for key, child in _subcommands(context).items()
    ]
    flags = command.flag_sections(context)
    for title, definitions in [("Commands", children), *flags, *command.sections]:
        yield from _section(title, definitions)
    yield ".SH EXAMPLES"
    for purpose, line in command.examples:
        yield f".PP\n{_roff(purpose)}:\n.IP\n.EX\n{_roff(line)}\n.EE"
    yield from _section("Exit status", EXIT_CODES)
    yield ".SH SEE ALSO"
    yield ",\n".join(f".BR {_roff(other)} (1)" for other in names if other != name)


def _section(title: str, definitions: Definitions) -> Iterator[str]:
    if definitions:
        yield f".SH {_roff(title.upper())}"
    for term, meaning in definitions:
        yield f".TP\n\\fB{_roff(term)}\\fR\n{_roff(meaning)}"


def _roff(text: str) -> str:
    """One line of text, escaped so that flags and quotes can be pasted into a shell."""
    escapes = {"\\": "\\e", "-": "\\-", "'": "\\(aq", '"': "\\(dq", "~": "\\(ti"}
    line = " ".join(text.split()).translate(str.maketrans(escapes))
    return f"\\&{line}" if line.startswith(".") else line


if __name__ == "__main__":
    for file_name, page in pages().items():
        Path(sys.argv[1], file_name).write_text(page, encoding="utf-8")
