"""Parquet, Stata, SPSS, SAS and R files, through the libraries of the extra named `formats`."""

import io
import re
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

from popcli.errors import InputError
from popcli.readers.records import typed
from popcli.readers.records.formats.labels import Labelled, labelled, note_unread
from popcli.readers.records.record import Grid, check_cells
from popcli.readers.records.source import Source

# A group is named for the format, and for pyreadstat's function where that reads it.
SIGNATURE = re.compile(
    rb"(?P<parquet>PAR1[\x00-\x1f])"
    rb"|(?P<dta><stata_dta>|[\x68-\x73][\x01\x02]\x01[\x00\x01])"
    rb"|(?P<sav>\$FL[23]@\(#\))"
    rb"|(?P<sas7bdat>\0{12}\xc2\xea\x81\x60)"
    rb"|(?P<xport>HEADER RECORD\*{7}LIB)"
    rb"|(?P<rda>RD[XAB][23]\n)"
    rb"|(?P<rds>X\n\0\0\0[\x02\x03]|A\n[23]\n\d{6}\n\d{6}\n)"
)
PROGRAMS = {"parquet": "Parquet", "dta": "Stata", "sav": "SPSS", "rda": "R", "rds": "R"}
BAD_LETTERS = re.compile("encoding|decode")
CONVERSION_FAULTS = (ValueError, TypeError, OverflowError, LookupError, NotImplementedError)
# pyreadstat keeps the file that it is reading in a global.
ONE_AT_A_TIME = threading.Lock()


def recognises(start: bytes) -> bool:
    return bool(SIGNATURE.match(start))


def read(source: Source, content: bytes) -> Grid:
    kind = str(next(SIGNATURE.finditer(content)).lastgroup)
    program = PROGRAMS.get(kind, "SAS")
    reader = {"Parquet": _parquet, "R": _r}.get(program, _statistical)
    try:
        with _interruptible():
            found = reader(source, content, kind)
    except ImportError:
        advice = "In popcli's folder, run: pip install '.[formats]'"
        raise source.refusal(f"{program} files need the extra named formats. {advice}") from None
    except (InputError, MemoryError):
        raise
    # These libraries have no common error for a damaged file.
    except Exception as error:
        reason = " ".join(str(error).split())[:100].rstrip(".") or "it is damaged"
        raise source.refusal(f"this {program} file cannot be read: {reason}.") from None
    grid = typed.of_frame(source, found.frame)
    for at, name in enumerate(grid.header or ()):
        if name in found.codes:
            source.label_codes[at] = found.codes[name]
    return grid


@contextmanager
def _interruptible() -> Iterator[None]:
    """Ctrl-C stays an interrupt, though a library may swallow it or give its own error for it."""
    pressed = []

    def on_interrupt(*_: object) -> None:
        pressed.append(True)
        raise KeyboardInterrupt

    is_main = threading.current_thread() is threading.main_thread()
    if not (is_main and signal.getsignal(signal.SIGINT) is signal.default_int_handler):
        yield
        return
    signal.signal(signal.SIGINT, on_interrupt)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        if pressed:
            raise KeyboardInterrupt from None


def _r(source: Source, content: bytes, kind: str) -> Labelled:
    from popcli.readers.records.formats.r import read_r

    return read_r(source, content, kind)


def _parquet(source: Source, content: bytes, kind: str) -> Labelled:
    import pyarrow.parquet

    file = pyarrow.parquet.ParquetFile(pyarrow.BufferReader(content))
    check_cells(source, file.metadata.num_rows * file.metadata.num_columns)
    table = file.read()
    faults = (pyarrow.ArrowException, *CONVERSION_FAULTS)
    for at, name in enumerate(table.column_names):
        column = table.column(at)
        if pyarrow.types.is_floating(column.type) or pyarrow.types.is_integer(column.type):
            continue
        try:
            column.validate(full=True)
            if pyarrow.types.is_temporal(column.type):
                column.unique().to_pandas().tolist()
            elif pyarrow.types.is_nested(column.type):
                column.to_pandas()
        except faults:
            table = table.set_column(at, name, _as_text(source, name, column))
    try:
        return Labelled(table.to_pandas(integer_object_nulls=True))
    except faults:
        # What pandas noted in the file names a type that is not known here.
        return Labelled(table.replace_schema_metadata().to_pandas(integer_object_nulls=True))


def _as_text(source: Source, name: str, column: Any) -> Any:
    """For values that Python cannot hold, such as a date after the year 9999."""
    import pyarrow

    is_text = pyarrow.types.is_string(column.type) or pyarrow.types.is_large_string(column.type)
    try:
        return column.cast(pyarrow.large_binary() if is_text else pyarrow.string())
    except pyarrow.ArrowException:
        note_unread(source, name)
        return pyarrow.nulls(len(column))


def _statistical(source: Source, content: bytes, kind: str) -> Labelled:
    """A bad date or letter in any column stops pyreadstat, which is then asked for less."""
    import pandas  # noqa: F401  pyreadstat would hide why its own import of it failed.
    import pyreadstat

    def attempt(**options: object) -> Any:
        with ONE_AT_A_TIME:
            return getattr(pyreadstat, f"read_{kind}")(io.BytesIO(content), **options)

    encoding = source.options.encoding
    faults = (pyreadstat.ReadstatError, ValueError, OverflowError)
    try:
        frame, about = attempt(encoding=encoding)
    except faults:
        _, about = attempt(encoding=encoding, metadataonly=True)
        frame = _by_column(source, about.column_names, partial(attempt, encoding=encoding), faults)
    codes = {}
    for name, labels in about.variable_value_labels.items():
        frame[name], codes[name] = labelled(frame[name], labels)
    return Labelled(frame, codes)


def _by_column(
    source: Source,
    names: list[str],
    attempt: Callable[..., Any],
    faults: tuple[type[Exception], ...],
) -> Any:
    """The columns are halved until each one that fails stands alone."""
    import pandas as pd

    def part(names: list[str]) -> list[Any]:
        with suppress(*faults):
            return [attempt(usecols=names)[0]]
        if half := len(names) // 2:
            return part(names[:half]) + part(names[half:])
        try:
            return [attempt(usecols=names, disable_datetime_conversion=True)[0]]
        except faults as error:
            if not BAD_LETTERS.search(str(error)):
                raise
        note_unread(source, names[0], "If it is in another encoding, give --encoding.")
        return [pd.DataFrame(columns=names)]

    return pd.concat(part(names), axis=1)
