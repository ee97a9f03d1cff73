"""What bad input raises, and what doubtful input warns of."""

from collections.abc import Iterable
from typing import Any


class Error(ValueError):
    """Bad input. Its text is what the command would print."""

    __module__ = "terpd"

    diagnostics: list[dict[str, Any]]
    """As in a result: each has `severity`, `message`, `file`, `line` and `column`."""

    def __init__(self, text: str, diagnostics: Iterable[dict[str, Any]] = ()) -> None:
        super().__init__(text)
        self.diagnostics = list(diagnostics)


class InputWarning(UserWarning):
    """The input can be used, but may not mean what was intended."""

    __module__ = "terpd"


def refusal(message: str) -> Error:
    """The error for something that is in no file."""
    return Error(
        f"error: {message}", [{"severity": "error", "file": None, "line": None, "column": None, "message": message}]
    )
