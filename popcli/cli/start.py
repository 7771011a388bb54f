"""The process around the command: Ctrl-C from its first moment, standard output, and start-up."""

import gc
import io
import os
import sys

from popcli.cli.interrupts import exit_on_ctrl_c


def run() -> None:
    exit_on_ctrl_c()
    # Start-up is most of a typical run. Our matrices are too small to gain from BLAS threads, and
    # neither collecting garbage during imports nor unloading modules at exit frees anything useful.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(200_000)
    _buffer_stdout()

    from popcli.cli.main import main

    code = main()
    gc.freeze()
    sys.exit(code)


def _buffer_stdout() -> None:
    """An unbuffered one may take part of a write and say nothing. A buffer writes all, or fails."""
    if isinstance(getattr(sys.stdout, "buffer", None), io.RawIOBase):
        raw = io.FileIO(sys.stdout.fileno(), "w", closefd=False)
        encoding, errors = sys.stdout.encoding, sys.stdout.errors
        sys.stdout = io.TextIOWrapper(io.BufferedWriter(raw), encoding, errors)
