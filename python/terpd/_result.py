"""What a solve gives back."""

import json
from typing import Any, Literal

from terpd import _html, _native, _texts
from terpd._keywords import text


class Result:
    """The fields of `terpd solve --json`, as attributes. One that the JSON leaves out is `None`.

    It prints as the command's listing.
    """

    __module__ = "terpd"

    format: int
    task: str
    status: Literal["solved", "unsatisfiable", "unknown", "error"]
    """Only a watch gives `error`."""
    backend: str | None
    hypers: dict[str, int]
    batches: dict[str, dict[str, int]]
    seconds: dict[str, float]
    backends: list[dict[str, Any]]
    diagnostics: list[dict[str, Any]]
    stopped: str | None = None
    reused: bool | None = None
    params: dict[str, Any] | None = None
    dead: list[str] | None = None
    changed: list[str] | None = None
    proof: dict[str, Any] | None = None
    unproved: dict[str, Any] | None = None
    counterexamples: list[dict[str, Any]] | None = None
    cost: dict[str, Any] | None = None
    tolerated: int | None = None
    outliers: list[int] | None = None
    fewest: bool | None = None
    programs: list[dict[str, Any]] | None = None
    programs_dead: list[list[str]] | None = None
    programs_outliers: list[list[int]] | None = None
    programs_exhausted: bool | None = None
    minimum: dict[str, Any] | None = None
    core: list[int] | None = None
    core_outputs: list[list[str]] | None = None
    core_inputs: list[dict[str, Any]] | None = None
    core_minimal: bool | None = None
    blame: dict[str, Any] | None = None
    ambiguity: dict[str, Any] | None = None
    nearest_miss: dict[str, Any] | None = None
    peak_memory_mb: float | None = None

    def __init__(self, answer: _native.Answer) -> None:
        self._answer = answer
        vars(self).update(self.to_dict())

    def to_dict(self) -> dict[str, Any]:
        """The JSON itself. Saved to a file, it is a `--program` for `terpd run` and `terpd emit`."""
        fields: dict[str, Any] = json.loads(self._answer.json())
        return fields

    def run(self, /, **inputs: object) -> dict[str, Any]:
        """The Outputs that the program computes, by the verifier. A fault raises `terpd.Error`."""
        example = _texts.as_json(_texts.plain_value("inputs", inputs))
        outputs: dict[str, Any] = json.loads(self._answer.run(example))
        return outputs

    def emit(self, language: Literal["python", "c"] = "python") -> str:
        """The program as source code that needs nothing of terpd's."""
        return self._answer.emit(text("language", language))

    def __str__(self) -> str:
        return self._answer.listing().rstrip("\n")

    def __repr__(self) -> str:
        return f"<terpd.Result {self.task!r}: {self._answer.summary()}>"

    def _repr_html_(self) -> str:
        return _html.render(self._answer)
