"""Ctrl-C ends the command at once.

As an exception it would pass through libraries that are loading or reading, which turn it into
errors of their own, or swallow it.
"""

import os
import signal
from collections.abc import Iterator
from contextlib import contextmanager

INTERRUPTED = 130


def exit_on_ctrl_c() -> None:
    # A job in the background is told to ignore it.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, _exit)


@contextmanager
def with_tidying_up() -> Iterator[None]:
    """In here it is an exception after all, so that drafts are removed and the cursor restored."""
    if signal.getsignal(signal.SIGINT) is not _exit:
        yield
        return
    signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, _exit)


def _exit(*_: object) -> None:
    os._exit(INTERRUPTED)
