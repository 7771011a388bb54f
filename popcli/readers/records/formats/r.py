"""R's .rds and .RData as a table. Only the object that is read is converted."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
from rdata.parser import RObjectType as Type

from popcli.readers.records.formats.labels import Labelled, labelled, note_unread
from popcli.readers.records.formats.r_objects import ATOMIC, Value, parse
from popcli.readers.records.source import Source
from popcli.readers.spec import Spec

# The years 1 and 10000.
FIRST_SECOND, LAST_SECOND = -62_135_596_800, 253_402_300_800
NUMBERED = (
    "The names of the R vector are numbers. If they are counts, and the values say how many units "
    "had each, give --count 1 --weights 2. If they name the units, give --layout units --count 2."
)


def read_r(source: Source, content: bytes, kind: str) -> Labelled:
    found = _chosen(source, parse(content, kind, source.encoding))
    if "data.frame" in found.classes:
        return _frame(source, found)
    if found.type not in ATOMIC:
        raise source.refusal("the R object is not a data frame, a matrix or a vector.")
    return _array(source, found)


def _chosen(source: Source, whole: Value) -> Value:
    """Of a workspace or a list, the object that holds the data."""
    if whole.type not in (Type.LIST, Type.VEC) or "data.frame" in whole.classes:
        return whole
    members = {name or str(at): each for at, (name, each) in enumerate(whole.members(), 1)}
    # R hides the names that start with a dot, such as .Random.seed.
    shown = {name: each for name, each in members.items() if not name.startswith(".")}
    frames = [name for name, each in shown.items() if "data.frame" in each.classes]
    arrays = [name for name, each in shown.items() if each.type in ATOMIC]
    return members[source.choose("object", list(members), frames or arrays)]


def _frame(source: Source, frame: Value) -> Labelled:
    names = frame.child(frame.attributes["row.names"])
    labels = names.plain()
    is_implied = len(labels) == 2 and labels[0] is None and names.type is not Type.STR
    size = abs(labels[1]) if is_implied else len(labels)
    columns = [each for member in frame.members() for each in _columns(source, *member, size)]
    table = pd.DataFrame(dict(enumerate(values for _, values, _ in columns)), index=range(size))
    table.columns = pd.Index([name for name, _, _ in columns])
    if names.type is Type.STR:
        table.index = pd.Index(labels)
    return Labelled(table, {name: codes for name, _, codes in columns if codes})


def _columns(
    source: Source, name: str, column: Value, size: int
) -> Iterator[tuple[str, Any, dict[str, float]]]:
    """Each column's name, values and codes. A matrix or a data frame may stand for several."""
    if "data.frame" in column.classes:
        for inner, each in column.members():
            yield from _columns(source, f"{name}.{inner}", each, size)
        return
    try:
        values, codes = _values(column)
    except (ValueError, TypeError, LookupError, OverflowError):
        values, codes = [], {}
    width, rest = divmod(len(values), size or 1)
    if size and (rest or not width):
        note_unread(source, name)
        yield name, [None] * size, {}
    elif width <= 1:
        yield name, values, codes
    else:
        inner = (column.attribute("dimnames") or [[]])[-1]
        for at in range(width):
            own = inner[at] if len(inner) == width else at + 1
            yield f"{name}.{own}", values[at * size : (at + 1) * size], codes


def _array(source: Source, array: Value) -> Labelled:
    values, codes = _values(array)
    shape = array.attribute("dim") or [len(values)]
    names = array.attribute("dimnames") or [array.attribute("names"), None]
    if len(shape) > 2:
        raise source.refusal(f"the R array has {len(shape)} dimensions, and a table has two.")
    if len(shape) == 2:
        cells = np.asarray(values).reshape([int(each) for each in shape], order="F")
        return Labelled(pd.DataFrame(cells, index=names[0] or None, columns=names[1] or None))
    if "table" in array.classes:
        return Labelled(pd.DataFrame({"Var1": names[0], "Freq": values}))
    if not names[0]:
        return Labelled(pd.DataFrame(pd.Series(values)).set_axis(pd.RangeIndex(1), axis=1))
    # Only for the commands that read counts can the names be data. Others have Specs of their own.
    is_counts = type(source.options) is Spec and values.dtype.kind in "fO"
    if is_counts and all(each and each.isdecimal() for each in names[0]):
        if not source.options.count:
            source.warn("numbered_vector", NUMBERED)
        sizes = pd.to_numeric(pd.Series(values), errors="coerce")
        # In a frequency table most units were seen once or twice.
        if sizes[:2].max() > 2 * sizes[2:].median():
            both = pd.DataFrame({"names": names[0], "values": values})
            return Labelled(both.set_axis(pd.RangeIndex(2), axis=1))
    return Labelled(pd.DataFrame({"x": values}, index=names[0]), {"x": codes})


def _values(vector: Value) -> tuple[Any, dict[str, float]]:
    """The values as pandas takes them, and the code behind each label."""
    classes = vector.classes
    if "factor" in classes:
        levels = [None, *vector.attribute("levels")]
        named = [levels[int(code or 0)] for code in vector.plain()]
        return pd.Categorical(named, [e for e in dict.fromkeys(levels) if e is not None]), {}
    if "integer64" in classes:
        wholes = vector.content.view(np.int64)
        return pd.arrays.IntegerArray(wholes, wholes == np.iinfo(np.int64).min), {}
    if "POSIXlt" in classes:
        return _from_parts({name: each.plain() for name, each in vector.members()}), {}
    if vector.type is Type.VEC:
        cells = (vector.child(each) for each in vector.content)
        return np.array([_cell(each) for each in cells], dtype=object), {}
    values = vector.content if vector.type is Type.REAL else np.array(vector.plain(), dtype=object)
    if "Date" in classes or "POSIXct" in classes:
        # R's NA is a signalling NaN, over which arithmetic would warn.
        numbers = np.where(pd.isna(values), np.nan, values).astype(float)
        return _moments(vector, numbers * (86_400 if "Date" in classes else 1)), {}
    # SPSS's codes for a missing value, as haven keeps them.
    is_missing = pd.Series(values).isin(vector.attribute("na_values") or [])
    if limits := vector.attribute("na_range"):
        is_missing |= pd.Series(values, dtype=float).between(*limits)
    values = np.where(is_missing, np.nan, values)
    if "labels" in vector.attributes:
        labels = vector.child(vector.attributes["labels"])
        if names := labels.attribute("names"):
            return labelled(values, dict(zip(labels.plain(), names, strict=True)))
    return values, {}


def _cell(value: Value) -> object:
    """An element of a column that is a list."""
    if value.type not in (*ATOMIC, Type.NILVALUE):
        raise TypeError("neither a number nor a text")
    parts = [each for each in _values(value)[0] if not pd.isna(each)]
    return ", ".join(map(str, parts)) if parts[1:] else next(iter(parts), None)


def _moments(vector: Value, seconds: Any) -> Any:
    """On the clock of their own time zone, if they have one. Inf and the like stay numbers."""
    is_date = (seconds > FIRST_SECOND) & (seconds < LAST_SECOND)
    ticks = np.round(np.where(is_date, seconds, 0) * 1e6).astype("datetime64[us]")
    moments = pd.DatetimeIndex(ticks)
    with suppress(LookupError, ValueError, OSError, OverflowError):
        zone = ZoneInfo((vector.attribute("tzone") or [""])[0])
        moments = moments.tz_localize("UTC").tz_convert(zone).tz_localize(None)
    return moments.array if is_date.all() else np.where(is_date, moments.astype(object), seconds)


def _from_parts(parts: dict[str, list[Any]]) -> Any:
    numbers = pd.DataFrame({key: parts[key] for key in ("year", "mon", "mday", "hour", "min")})
    numbers = numbers.assign(sec=parts["sec"]).astype(float) + np.array([1900, 1, 0, 0, 0, 0])
    numbers.columns = pd.Index(["year", "month", "day", "hour", "minute", "second"])
    return pd.to_datetime(numbers, errors="coerce").array
