"""Runs models as the Python that they are, to compare terpd with.

Reads `[[model, [given, ...]], ...]` and writes `[params, inputs, outputs]` for each `given`, where
`outputs` is the text of the exception if there was one. Params and Inputs are plain integers and
strings, and random unless they are given. Outputs can only be set, and there are no Vars.
"""

import ast
import json
import random
import sys
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from types import CodeType
from typing import Any

Length = int | slice
Domain = Sequence[int] | Sequence[str]

KINDS = ("Param", "Input", "Output")
EDGES = (0, 1, -1, 2**31, 2**31 - 1, -(2**31), 2**32 - 1, 2**63, 2**63 - 1, -(2**63), 2**64 - 1)
FAULTS = (
    *(ArithmeticError, AssertionError, LookupError, NameError),
    *(RuntimeError, StopIteration, ValueError),
)


@dataclass(frozen=True)
class Declared:
    """What `Kind(size)[shape]` gives."""

    kind: str
    domain: Domain
    shape: tuple[Length, ...] = ()

    def __getitem__(self, shape: Length | tuple[Length, ...]) -> "Declared":
        return replace(self, shape=shape if isinstance(shape, tuple) else (shape,))

    def item(self) -> "Declared":
        return replace(self, shape=self.shape[1:])

    def lengths(self) -> range:
        length = self.shape[0]
        return range(length.stop + 1) if isinstance(length, slice) else range(length, length + 1)


class Array(list[Any]):
    """A list that takes several indices. Only a ragged one takes a negative one."""

    is_ragged = False

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, tuple):
            return self[index[0]][index[1:]] if len(index) > 1 else self[index[0]]
        if isinstance(index, int) and index < 0 and not self.is_ragged:
            raise IndexError(index)
        return super().__getitem__(index)


class Output:
    """A cell or a row that is set once, to a value that fits."""

    def __init__(self, declared: Declared) -> None:
        self.declared = declared
        self.value: Any = None
        if declared.shape and not isinstance(declared.shape[0], slice):
            self.value = Array(Output(declared.item()) for _ in range(declared.shape[0]))

    def __getitem__(self, index: Any) -> Any:
        return self.value[index]

    def set_to(self, value: Any) -> None:
        declared = self.declared
        if not declared.shape:
            assert self.value is None and isinstance(value, int | str) and value in declared.domain
            self.value = value if isinstance(value, str) else int(value)
            return
        assert len(value) in declared.lengths()
        if isinstance(declared.shape[0], slice):
            assert self.value is None
            self.value = [Output(declared.item()) for _ in value]
        for part, item in zip(self.value, value, strict=True):
            part.set_to(item)


class Declarations(ast.NodeTransformer):
    """Turns `name = ...Kind(size)...` into `name = __declare("name", ...)`, and `/` into `//`."""

    def visit_Assign(self, node: ast.Assign) -> ast.AST:
        self.generic_visit(node)
        if any(isinstance(part, ast.Name) and part.id in KINDS for part in ast.walk(node.value)):
            target = node.targets[0]
            names = [ast.unparse(name) for name in getattr(target, "elts", [])]
            call = f"__declare({names or ast.unparse(target)!r}, {ast.unparse(node.value)})"
            node.value = ast.parse(call, mode="eval").body
        return node

    def visit_Div(self, node: ast.Div) -> ast.AST:
        return ast.FloorDiv()


class Run:
    """One run of a model."""

    def __init__(self, given: dict[str, Any], rng: random.Random) -> None:
        self.given = given
        self.rng = rng
        self.arrays: dict[str, dict[str, Any]] = {kind: {} for kind in KINDS}

    def of(self, code: CodeType) -> list[Any]:
        names: dict[str, Any] = {kind: declarer(kind) for kind in KINDS}
        names |= {lazy.__name__: listing(lazy) for lazy in (enumerate, filter, map, reversed, zip)}
        outputs: Any
        try:
            exec(code, names | {"__declare": self.declare})  # noqa: S102
            outputs = self.arrays["Output"]
        except FAULTS as fault:
            outputs = repr(fault)
        return [self.arrays["Param"], self.arrays["Input"], outputs]

    def declare(self, name: str | list[str], declared: Any) -> Any:
        if isinstance(name, list):
            return [self.declare(*pair) for pair in zip(name, declared, strict=True)]
        first = declared
        while isinstance(first, list):
            first = first[0]
        value = self.arrays[first.kind][name] = self.make(declared, self.given.get(name))
        return value

    def make(self, declared: Any, given: Any) -> Any:
        if isinstance(declared, list):
            parts = declared
        elif declared.kind == "Output":
            return Output(declared)
        elif declared.shape:
            length = self.rng.choice(declared.lengths()) if given is None else len(given)
            parts = [declared.item()] * length
        else:
            return self.member(declared.domain) if given is None else given
        array = Array(self.make(part, given and given[at]) for at, part in enumerate(parts))
        array.is_ragged = isinstance(declared, Declared) and isinstance(declared.shape[0], slice)
        return array

    def member(self, domain: Domain) -> int | str:
        if not isinstance(domain, range):
            return domain[self.rng.randrange(len(domain))]
        edge = self.rng.choice(EDGES)
        if edge in domain and self.rng.random() < 0.4:
            return edge
        return self.rng.randrange(domain.start, domain.stop, domain.step)


def declarer(kind: str) -> Callable[[Any], Declared]:
    def declare(size: Any) -> Declared:
        values = range(size) if isinstance(size, int) else size
        return Declared(kind, values if isinstance(values, range) else list(values))

    return declare


def listing(lazy: Callable[..., Iterable[Any]]) -> Callable[..., list[Any]]:
    """In a model, these built-ins make lists."""
    return lambda *arguments, **keywords: list(lazy(*arguments, **keywords))


def main() -> None:
    results = []
    for model, runs in json.load(sys.stdin):
        tree = ast.fix_missing_locations(Declarations().visit(ast.parse(model)))
        code, rng = compile(tree, "model", "exec"), random.Random(model)
        results.append([Run(given, rng).of(code) for given in runs])
    sys.stdout.write(json.dumps(results, default=lambda output: output.value))


if __name__ == "__main__":
    main()
