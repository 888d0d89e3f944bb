"""R's serialization format, read into a tree.

rdata stops at byte code, raw vectors and the base namespace, which most workspaces hold. Here
whatever is no data is passed over. Damage surfaces as almost any exception.
"""

import mmap
import struct
from collections.abc import Generator
from dataclasses import dataclass
from enum import IntEnum
from typing import Any

import numpy as np

MAX_ITEMS, MAX_DEPTH = 10_000_000, 20_000  # ten strings count as one item, and numbers as none
MAX_SEQUENCE_CELLS = 30_000_000  # R stores 1:1e9 in a few bytes
INTEGER_NA = -(2**31)


class Type(IntEnum):
    """R's own codes."""

    SYMBOL, PAIRLIST, CLOSURE, ENVIRONMENT, PROMISE, CALL, SPECIAL, BUILTIN, STRING = range(1, 10)
    LOGICAL = 10
    INTEGER, REAL, COMPLEX, CHARACTER, DOTS = range(13, 18)
    LIST, EXPRESSION, BYTECODE, POINTER, WEAK_REFERENCE, RAW, S4 = range(19, 26)
    ALTREP, ATTRIBUTED_PAIRLIST, ATTRIBUTED_CALL, BASE_ENV, EMPTY_ENV = range(238, 243)
    REPEAT, FIRST_OF_REPEATS = 243, 244
    PERSISTENT, PACKAGE, NAMESPACE, BASE_NAMESPACE, MISSING, UNBOUND = range(247, 253)
    GLOBAL_ENV, NULL, REFERENCE = range(253, 256)


_ARRAYS = {Type.LOGICAL: "i4", Type.INTEGER: "i4", Type.REAL: "f8", Type.RAW: "u1"}
_LINKED = {Type.PAIRLIST, Type.CLOSURE, Type.PROMISE, Type.CALL, Type.DOTS}
_CONSTANTS = {Type.BASE_ENV, Type.EMPTY_ENV, Type.BASE_NAMESPACE, Type.GLOBAL_ENV}
_CONSTANTS |= {Type.MISSING, Type.UNBOUND, Type.NULL}
_ATTRIBUTED_CODE = {Type.ATTRIBUTED_PAIRLIST, Type.ATTRIBUTED_CALL}
_CODE = {Type.PAIRLIST, Type.CALL, Type.FIRST_OF_REPEATS, *_ATTRIBUTED_CODE}
_HAS_ATTRIBUTES, _HAS_TAG = 1 << 9, 1 << 10


@dataclass(slots=True, eq=False, repr=False)
class Node:
    """A pairlist or an environment has (name, node) pairs as its value, and NA text is empty."""

    type: Type = Type.NULL
    value: Any = ()
    attributes: Any = ()


_NULL, _REFERENCE = Node(), Type.REFERENCE
# A step yields another to have it read first. Recursion would not reach the depth of a plot.
Step = Generator["Node | Step", Node, Node]


def read_serialized(content: mmap.mmap) -> Node:
    """The object of an unpacked .rds file, or the pairlist of an .RData file."""
    if content[:2] == b"RD":
        content.readline()
    reader = _Reader(content, content.readline().strip())
    version, *_ = reader.array("i4", 3)
    if version not in (2, 3):
        raise ValueError(f"its format has version {version}")
    if version == 3:
        reader.string()  # the writer's encoding
    steps: list[Step] = []
    found: Any = reader.item()
    while steps or not isinstance(found, Node):
        if not isinstance(found, Node):
            steps.append(found)
            found = None
            if len(steps) > MAX_DEPTH:
                raise OverflowError(f"nests more than {MAX_DEPTH:,} deep")
        try:
            found = steps[-1].send(found)
        except StopIteration as finished:
            steps.pop()
            found = finished.value
    return found


class _Reader:
    def __init__(self, content: mmap.mmap, form: bytes) -> None:
        self._content, self._is_text = content, form == b"A"
        self._order = ">" if form == b"X" else "<"
        self._unpack = struct.Struct(self._order + "i").unpack
        self._references: list[Node] = []
        self._items = self._sequence_cells = 0

    def _line(self) -> bytes:
        if not (line := self._content.readline()).endswith(b"\n"):
            raise EOFError
        return line.rstrip(b"\r\n")

    def _integer(self) -> int:
        if self._is_text:
            return INTEGER_NA if (word := self._line()) == b"NA" else int(word)
        number: int = self._unpack(self._content.read(4))[0]
        return number

    def _length(self) -> int:
        if not 0 <= (length := self._integer()) <= len(self._content) - self._content.tell():
            raise EOFError
        return length

    def array(self, kind: str, count: int) -> np.ndarray:
        if self._is_text and kind == "i4":
            return np.fromiter((self._integer() for _ in range(count)), kind)
        if self._is_text:
            words = (self._line() for _ in range(count))
            return np.fromiter((int(w, 16) if kind == "u1" else _real(w) for w in words), kind)
        values = np.frombuffer(self._content, self._order + kind, count, self._content.tell())
        self._content.seek(values.nbytes, 1)
        return values  # still on the disk, so what is never used takes no memory

    def string(self) -> bytes:
        if (length := self._integer()) == -1:
            return b""
        if self._is_text:
            return self._line().replace(b"\\?", b"?").decode("unicode_escape").encode("latin1")
        if len(text := self._content.read(max(length, 0))) != length:
            raise EOFError
        return text

    def _strings(self) -> list[bytes]:
        self._count((length := self._length()) // 10)
        strings = []
        for _ in range(length):
            if self._integer() & 0xFF != Type.STRING:
                raise ValueError("text is expected")
            strings.append(self.string())
        return strings

    def _count(self, items: int = 1) -> None:
        self._items += items
        if self._items > MAX_ITEMS:
            raise OverflowError(f"holds over {MAX_ITEMS:,} objects")

    def item(self, flags: int | None = None) -> Node | Step:
        """Most items are NULL or a reference, and need no step."""
        self._count()
        flags = self._integer() if flags is None else flags
        if (code := flags & 0xFF) in _CONSTANTS:
            return _NULL
        if code == _REFERENCE:
            return self._references[(flags >> 8 or self._integer()) - 1]
        return (self._linked if code in _LINKED else self._object)(Node(Type(code)), flags)

    def _object(self, node: Node, flags: int) -> Step:
        kind = node.type
        if kind is Type.ALTREP:
            about, state = (yield self.item()), (yield self.item())
            node = self._expanded(about.value[0][1].value, state)
            return Node(node.type, node.value, (yield self.item()).value)
        if kind is Type.SYMBOL:
            node.value = (yield self.item()).value.decode("utf-8", "replace")
            self._references.append(node)
        elif kind in (Type.NAMESPACE, Type.PACKAGE, Type.PERSISTENT):
            self._integer()
            self._strings()
            self._references.append(node)
        elif kind is Type.ENVIRONMENT:
            yield from self._environment(node)
        else:
            yield from self._contents(node)
            if flags & _HAS_ATTRIBUTES:
                node.attributes = (yield self.item()).value
        return node

    def _contents(self, node: Node) -> Step:
        kind = node.type
        if kind in _ARRAYS:
            node.value = self.array(_ARRAYS[kind], self._length())
        elif kind is Type.COMPLEX:
            self.array("f8", 2 * self._length())
        elif kind in (Type.STRING, Type.SPECIAL, Type.BUILTIN):
            node.value = self.string()
        elif kind is Type.CHARACTER:
            node.value = self._strings()
        elif kind in (Type.LIST, Type.EXPRESSION):
            self._count(length := self._length())
            node.value = []
            for _ in range(length):
                node.value.append((yield self.item()))
        elif kind is Type.BYTECODE:
            self._integer()
            yield self._bytecode()
        elif kind is Type.POINTER:
            self._references.append(node)
            yield self.item()
            yield self.item()
        elif kind is Type.WEAK_REFERENCE:
            self._references.append(node)
        elif kind is not Type.S4:
            raise ValueError(f"{kind.name} is out of place")
        return node

    def _linked(self, node: Node, flags: int) -> Step:
        node.value = []
        while flags & 0xFF in _LINKED:
            attributes = (yield self.item()).value if flags & _HAS_ATTRIBUTES else ()
            node.attributes = node.attributes or attributes
            tag = (yield self.item()) if flags & _HAS_TAG else _NULL
            node.value.append((tag.value if tag.type is Type.SYMBOL else "", (yield self.item())))
            flags = self._integer()
        if (last := (yield self.item(flags))).type is not Type.NULL:
            node.value.append(("", last))
        return node.value[0][1] if node.type is Type.PROMISE else node

    def _environment(self, node: Node) -> Step:
        self._references.append(node)
        self._integer()  # whether it is locked
        yield self.item()  # the enclosing one
        frame, table = (yield self.item()), (yield self.item())
        node.value = [pair for chain in (frame, *table.value) for pair in chain.value]
        node.attributes = (yield self.item()).value
        return node

    def _bytecode(self) -> Step:
        yield self.item()
        for _ in range(self._length()):
            kind = self._integer()
            yield self._bytecode() if kind == Type.BYTECODE else self._code(kind)
        return _NULL

    def _code(self, kind: int) -> Step:
        """A constant of byte code. Its calls are written in a way of their own."""
        while kind in _CODE:
            if kind == Type.FIRST_OF_REPEATS:
                _, kind = self._integer(), self._integer()
            if kind in _ATTRIBUTED_CODE:
                yield self.item()
            yield self.item()
            kind = self._integer()
            yield self._code(kind) if kind else self.item()
            kind = self._integer()
        if kind == Type.REPEAT:
            self._integer()
        else:
            yield self.item()
        return _NULL

    def _expanded(self, form: str, state: Node) -> Node:
        """A vector that R keeps in a shorter form, such as 1:n or as.character(1:n)."""
        if form in ("compact_intseq", "compact_realseq"):
            count, start, step = state.value
            if not 0 <= count <= MAX_SEQUENCE_CELLS - self._sequence_cells:
                return _NULL  # too long for any table
            self._sequence_cells += int(count)
            values = start + step * np.arange(count)
            if form == "compact_intseq":
                return Node(Type.INTEGER, values.astype("i4"))
            return Node(Type.REAL, values)
        if form.startswith("wrap_"):
            inner: Node = state.value[0][1] if state.type is Type.PAIRLIST else state.value[0]
            return inner
        if form == "deferred_string":
            self._count(len(numbers := state.value[0][1].value))
            cells = ("" if n == INTEGER_NA or n != n else f"{n:.15g}" for n in map(float, numbers))
            return Node(Type.CHARACTER, [cell.encode() for cell in cells])
        raise ValueError(f"it has a vector of the class {form}")


def _real(word: bytes) -> float:
    if word == b"NA":
        return np.nan
    return float.fromhex(word.decode()) if b"x" in word else float(word)
