"""Parquet, Stata, SPSS, SAS and R files, through the libraries of the extra named `formats`."""

import io
import re
import threading
from collections.abc import Mapping
from typing import Any

from popcli.errors import InputError
from popcli.readers.records import typed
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
# pyreadstat keeps the file that it is reading in a global.
ONE_AT_A_TIME = threading.Lock()


def recognises(start: bytes) -> bool:
    return bool(SIGNATURE.match(start))


def read(source: Source, content: bytes) -> Grid:
    kind = str(next(SIGNATURE.finditer(content)).lastgroup)
    program = PROGRAMS.get(kind, "SAS")
    reader = {"Parquet": _parquet, "R": _r}.get(program, _labelled_file)
    try:
        frame = reader(source, content, kind)
    except ImportError:
        cause = f"to read {program} files, install the extra: pip install 'popcli[formats]'."
        raise source.refusal(cause) from None
    except InputError:
        raise
    # These libraries have no common error for a damaged file.
    except Exception as error:
        reason = " ".join(str(error).split())[:100].rstrip(".") or "it is damaged"
        raise source.refusal(f"this {program} file cannot be read: {reason}.") from None
    return typed.of_frame(source, frame)


def _parquet(source: Source, content: bytes, kind: str) -> Any:
    import pyarrow.parquet

    file = pyarrow.parquet.ParquetFile(pyarrow.BufferReader(content))
    check_cells(source, file.metadata.num_rows * file.metadata.num_columns)
    return file.read().to_pandas(integer_object_nulls=True)


def _labelled_file(source: Source, content: bytes, kind: str) -> Any:
    import pyreadstat

    options = {} if kind == "dta" else {"encoding": source.options.encoding}
    with ONE_AT_A_TIME:
        frame, about = getattr(pyreadstat, f"read_{kind}")(io.BytesIO(content), **options)
    for name, labels in about.variable_value_labels.items():
        frame[name] = _labelled(frame[name], labels)
    return frame


def _labelled(values: Any, labels: Mapping[Any, str]) -> Any:
    """A category if every value has a label. Else only codes such as 99 "refused" turn to words."""
    import pandas as pd

    values = pd.Series(values)
    used = sorted(values.dropna().unique())
    named = values.astype(object).map(lambda value: labels.get(value, value), na_action="ignore")
    if not all(value in labels for value in used):
        return named.array
    return pd.Categorical(named, list(dict.fromkeys(labels[value] for value in used)))


def _r(source: Source, content: bytes, kind: str) -> Any:
    import pandas as pd
    from rdata import conversion, parser

    def construct(value: Any, attributes: Mapping[str, Any]) -> Any:
        classes = list(attributes["class"])
        for name in {"data.frame", "factor"}.intersection(classes):
            return conversion.DEFAULT_CLASS_MAP[name](value, attributes)
        if "haven_labelled" in classes and (labels := attributes.get("labels")) is not None:
            return _labelled(value, {code: name for name, code in labels.to_series().items()})
        if "table" in classes and value.ndim == 1:
            return value.to_series().rename_axis("Var1").reset_index(name="Freq")
        if "Date" in classes or "POSIXct" in classes:
            return pd.to_datetime(value, unit="D" if "Date" in classes else "s").array
        return value

    class EveryClass(dict[Any, Any]):
        """Spares the warning that rdata gives for a class that it does not know."""

        def get(self, key: Any, default: Any = None) -> Any:
            return construct

    parsed = parser.parse_data(content, extension=f".{kind}")
    found = conversion.convert(parsed, EveryClass(), default_encoding=source.encoding or "utf-8")
    if isinstance(found, dict):
        frames = [name for name, each in found.items() if isinstance(each, pd.DataFrame)]
        found = found[source.choose("object", list(found), frames or list(found))]
    if hasattr(found, "to_pandas"):
        found = found.to_pandas().rename_axis(index=None)
    if not hasattr(found, "shape"):
        raise source.refusal("the R object is not a data frame, a matrix or a vector.")
    frame = found.to_frame("x") if isinstance(found, pd.Series) else pd.DataFrame(found)
    return frame.reset_index(drop=True) if frame.index.dtype.kind in "iu" else frame
