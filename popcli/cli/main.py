"""The `popcli` command, and the one place where a refusal becomes a line and an exit code."""

from collections.abc import Sequence

import click

from popcli import __version__
from popcli.cli.command import LazyGroup
from popcli.cli.interrupts import INTERRUPTED
from popcli.cli.streams import complain, discard_stdout
from popcli.errors import Refusal

COMMANDS = {
    "How many were never seen? From how often each unit was seen:": ("compare", "fit", "ci", "gof"),
    "What would more effort find?": ("extrapolate",),
    "How many are on no list? From lists that overlap:": ("lists",),
    "How many are there? From a field survey:": ("petersen", "removal", "quadrat"),
    "What share has a sensitive trait?": ("rr",),
    "Which community is more diverse, and what do they share?": ("diversity", "shared-species"),
    "What is in my file, and how was it read?": ("columns", "tabulate"),
    "How well would a study do?": ("simulate",),
}


@click.group(
    "popcli",
    cls=LazyGroup,
    topics=COMMANDS,
    prefix="popcli.cli.",
    context_settings={"help_option_names": ["-h", "--help"]},
    examples=[
        ("Start here, with a file of how often each unit was seen", "popcli compare vancouver.csv"),
        ("Read about one command", "popcli compare --help"),
    ],
)
@click.version_option(__version__, message="popcli %(version)s")
def popcli() -> None:
    """Estimate how many were never seen, from how often the others were seen.

    Results go to standard output, as a table, JSON or CSV. Errors and progress go to standard
    error.
    """


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command line and return its exit code."""
    try:
        # On Windows click would expand ~ and * in every argument, formulas included.
        code = popcli.main(arguments, "popcli", standalone_mode=False, windows_expand_args=False)
        return code or 0
    except click.exceptions.NoArgsIsHelpError as error:
        error.show()
        return error.exit_code
    except click.ClickException as error:
        complain(" ".join(error.format_message().split()))
        return error.exit_code
    except Refusal as error:
        complain(error.with_examples())
        return error.exit_code
    except MemoryError:
        complain("there is not enough memory for this input.")
        return 1
    except OSError as error:
        discard_stdout()
        complain(f"{error.filename or 'input or output'}: {error.strerror or error}.")
        return 1
    except (click.Abort, KeyboardInterrupt):
        return INTERRUPTED
