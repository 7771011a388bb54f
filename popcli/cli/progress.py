"""A progress bar on standard error, shown only on a terminal and once the work proves long."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

from popcli.cli.interrupts import with_tidying_up

PATIENCE_SECONDS = 1.0


@contextmanager
def progress(label: str, total: int) -> Iterator[Callable[[int], None]]:
    """Yield a function to call with each amount of work done."""
    started = time.monotonic()
    on_terminal = sys.stderr is not None and sys.stderr.isatty()
    done = 0
    bar = None
    showing = ExitStack()

    def advance(amount: int) -> None:
        nonlocal done, bar
        done += amount
        if bar is None and on_terminal and time.monotonic() - started > PATIENCE_SECONDS:
            from rich.console import Console
            from rich.progress import Progress

            bar = Progress(console=Console(stderr=True), transient=True, redirect_stdout=False)
            bar.add_task(label, total=total, completed=done)
            showing.enter_context(with_tidying_up())
            showing.enter_context(bar)
        if bar is not None:
            bar.update(bar.task_ids[0], completed=done)

    with showing:
        yield advance
