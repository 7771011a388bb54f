"""The objects in a file of R, as rdata parses them."""

import struct
from contextlib import suppress
from typing import Any

import numpy as np
from rdata import parser
from rdata.parser import RObject
from rdata.parser import RObjectType as Type
from rdata.parser._xdr import ParserXDR

ATOMIC = (Type.LGL, Type.INT, Type.REAL, Type.CPLX, Type.STR, Type.RAW)
# The numbers that R's serialisation gives to kinds of object.
CHAR, BYTECODE, WEAK_REFERENCE, RAW, REPEAT, FIRST_OF_REPEATS = 9, 21, 23, 24, 243, 244
CALLS, CALLS_WITH_ATTRIBUTES = (2, 6), (239, 240)
NAMED_ENVIRONMENTS, CONSTANTS = (247, 248), (250, 252)
OWN_KINDS = {CHAR, BYTECODE, WEAK_REFERENCE, RAW, *NAMED_ENVIRONMENTS, *CONSTANTS}
LATIN1, UTF8, HAS_ATTRIBUTES = 4, 8, 512
LONGEST_SEQUENCE = 2 * 10**8


class Parser(ParserXDR):
    """Gets past the kinds of object at which rdata gives up on the whole file."""

    def parse_int(self) -> int:
        return int(struct.unpack(">i", self.file.read(4))[0])

    def parse_R_object(self, reference_list: Any = None, *_: Any, **__: Any) -> RObject:
        references = [] if reference_list is None else reference_list
        flags, value = self.parse_int(), None
        if (kind := flags & 255) not in OWN_KINDS:
            self.file.seek(-4, 1)
            return super().parse_R_object(references)
        if kind in (CHAR, RAW):
            size = self.parse_int()
            value = None if size < 0 else self.file.read(size)
        elif kind in NAMED_ENVIRONMENTS:
            self.parse_int()
            self._parse_vector_value(references)
        elif kind == BYTECODE:
            self.parse_int()
            self._skip_code(BYTECODE, references)
        own = Type(kind) if kind in (CHAR, RAW) else Type.NILVALUE
        found = RObject(parser.RObjectInfo(own, False, False, False, flags >> 12, 0), value, None)
        if kind in (WEAK_REFERENCE, *NAMED_ENVIRONMENTS):
            references.append(found)
        if flags & HAS_ATTRIBUTES:
            found.attributes = self.parse_R_object(references)
        return found

    def _skip_code(self, kind: int, references: list[RObject]) -> None:
        """A compiled function holds no data, but later objects may refer to its symbols."""
        if kind == FIRST_OF_REPEATS:
            _, kind = self.parse_int(), self.parse_int()
        if kind == REPEAT:
            self.parse_int()
            return
        if kind in CALLS_WITH_ATTRIBUTES:
            self.parse_R_object(references)
        self.parse_R_object(references)
        is_call = kind in CALLS or kind in CALLS_WITH_ATTRIBUTES
        for _ in range(self.parse_int() if kind == BYTECODE else 2 if is_call else 0):
            self._skip_code(self.parse_int(), references)


class Value:
    """An object of R, whose parts are decoded as they are asked for."""

    def __init__(self, node: RObject, encoding: str) -> None:
        node = node.referenced_object or node
        self.node, self.encoding = node, encoding
        self.type, self.content = node.info.type, node.value
        attributes = node.attributes
        if self.type is Type.ALTREP:
            kind, state, attributes = node.value
            self._expand(self.text(_pairs(kind)[0][1]) or "", state)
        self.attributes = {self.text(tag): each for tag, each in _pairs(attributes) if tag}
        self.classes = self.attribute("class") or []

    def child(self, node: RObject) -> "Value":
        return Value(node, self.encoding)

    def attribute(self, name: str) -> Any:
        """As a list, or None."""
        return self.child(self.attributes[name]).plain() if name in self.attributes else None

    def plain(self) -> list[Any]:
        """The elements of a vector, with None for NA."""
        if self.type is Type.VEC:
            return [self.child(each).plain() for each in self.content]
        if self.type is Type.STR:
            return [self.text(e) if isinstance(e, RObject) else e for e in self.content]
        if self.type is Type.RAW:
            return list(self.content)
        return list(self.content.tolist()) if self.type in ATOMIC else []

    def members(self) -> list[tuple[str, "Value"]]:
        """Of a list or a workspace."""
        if self.type is Type.LIST:
            return [(self.text(tag) or "", self.child(e)) for tag, e in _pairs(self.node) if tag]
        names = self.attribute("names") or [""] * len(self.content)
        return [(n or "", self.child(each)) for n, each in zip(names, self.content, strict=True)]

    def text(self, node: RObject) -> str | None:
        node = node.referenced_object or node
        node = node.value if node.info.type is Type.SYM else node
        if node.value is None:
            return None
        marked = "utf-8" if node.info.gp & UTF8 else "cp1252" if node.info.gp & LATIN1 else None
        return str(node.value.decode(marked or self.encoding, "backslashreplace"))

    def _expand(self, kind: str, state: RObject) -> None:
        """A vector that R keeps in a short form, as it does 1:100."""
        if kind.startswith("compact_") and state.value[0] <= LONGEST_SEQUENCE:
            size, start, step = state.value
            self.type, self.content = Type.REAL, start + step * np.arange(size)
        elif kind.startswith("wrap_"):
            inner = self.child(state.value[0])
            self.type, self.content = inner.type, inner.content
        elif kind == "deferred_string":
            numbers = self.child(state.value[0]).plain()
            self.type = Type.STR
            self.content = [None if e is None or e != e else f"{e:.15g}" for e in numbers]


def parse(content: bytes, kind: str, encoding: str | None) -> Value:
    """`kind` is "rds" or "rda"."""
    body = memoryview(content)[len("RDX3\n") if kind == "rda" else 0 :]
    if bytes(body[:2]) == b"X\n":
        parsed = Parser(body[2:], expand_altrep=False, altrep_constructor_dict={}).parse_all()
    else:
        parsed = parser.parse_data(content, expand_altrep=False, extension=f".{kind}")
    return Value(parsed.object, encoding or _known(parsed.extra.encoding))


def _known(encoding: str | None) -> str:
    with suppress(LookupError):
        if encoding and "é".encode(encoding, "ignore"):
            return encoding
    return "utf-8"


def _pairs(node: RObject | None) -> list[tuple[RObject | None, RObject]]:
    """The tags and values of a linked list."""
    pairs = []
    while node is not None and node.info.type is Type.LIST:
        pairs.append((node.tag, node.value[0]))
        node = node.value[1]
    return pairs
