"""The names of the model language, for editors and type checkers: `from terpd.model import *`.

terpd ignores that import, and Python never runs a model.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING, Any, NoReturn, TypeAlias

from terpd._errors import refusal

if TYPE_CHECKING:
    from typing import Any as _Anything
else:
    _Anything = object

__all__ = [
    "CompileMe",
    "Hyper",
    "Inline",
    "Input",
    "Output",
    "Param",
    "Runtime",
    "Var",
    "assume",
    "ensure",
    "maximize",
    "minimize",
    "xrange",
]

_Domain: TypeAlias = int | Iterable[int] | Iterable[str]
_Decorator: TypeAlias = Callable[[Callable[..., Any]], Callable[..., Any]]


class Cell(_Anything):  # type: ignore[misc]
    """A cell, or an array of them. It stands wherever its value could: as an integer, a string or a list."""

    def set_to(self, value: object, /) -> None:
        """Sets a cell; or an array or a row, from a list or a string. On a Param, pins it to that value."""
        _refuse()

    def set_to_constant(self, value: object, /) -> None:
        """`set_to`, in the dialect of the TerpreT paper."""
        _refuse()

    def observe_value(self, value: object, /) -> None:
        """The cell must hold this value in every run that gets here."""
        _refuse()

    def __getitem__(self, index: Any, /) -> Cell:
        """In a declaration, the shape: `[3, 2]`, or `[:12]` for up to 12. Anywhere else, an item or a slice."""
        _refuse()

    def __iter__(self) -> Iterator[Cell]:
        _refuse()


def Param(domain: _Domain, /) -> Cell:
    """An unknown that the search fills in. It is the same in every example."""
    _refuse()


def Input(domain: _Domain, /) -> Cell:
    """A cell that each example sets."""
    _refuse()


def Output(domain: _Domain, /) -> Cell:
    """A cell that the model sets, at most once in a run, and that is compared with each example."""
    _refuse()


def Var(domain: _Domain, /) -> Cell:
    """A cell that the model sets, at most once in a run. Unlike a variable, data can address it."""
    _refuse()


def Hyper() -> int:
    """A size that is given outside the model."""
    _refuse()


def ensure(test: object, /) -> None:
    """This must hold on every input, and not only on the examples."""
    _refuse()


def assume(test: object, /) -> None:
    """A run that gets here and fails this does not count."""
    _refuse()


def minimize(cost: int, /) -> None:
    """Of the programs that fit, finds one with the least cost."""
    _refuse()


def maximize(gain: int, /) -> None:
    """Of the programs that fit, finds one with the greatest gain."""
    _refuse()


def Runtime(inputs: Iterable[_Domain], output: _Domain, /) -> _Decorator:
    """Marks a function on the values of cells, with the domains of its arguments and of its result."""
    _refuse()


def CompileMe(inputs: Iterable[_Domain], output: _Domain, /) -> _Decorator:
    """`Runtime`, in the dialect of the TerpreT paper."""
    _refuse()


def Inline() -> _Decorator:
    """Marks a function that gets the cells themselves, and so can set them."""
    _refuse()


xrange = range


def _refuse() -> NoReturn:
    raise refusal("Python cannot run a model: give its path to `terpd solve` or to `terpd.solve`")
