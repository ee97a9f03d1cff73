"""One search."""

from __future__ import annotations

import json
import warnings
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

from terpd import _keywords, _native, _texts
from terpd._errors import Error, InputWarning
from terpd._keywords import Keywords, Path
from terpd._result import Result

if TYPE_CHECKING:
    from typing_extensions import Unpack

# How long an exception waits for the search to end. Its workers are killed well before that.
SECONDS_TO_END = 0.15


@dataclass(frozen=True)
class Progress:
    """A step of a search."""

    event: Literal["compiled", "stage", "started", "progress", "rejected", "ended", "standing"]
    backend: str | None = None
    seconds: float | None = None
    """How long the backend has held cores."""
    measures: Mapping[str, float] = field(default_factory=dict)
    detail: str | None = None


def solve(
    model: Path,
    data: Path | Iterable[Any] | None = None,
    hypers: Path | Mapping[str, Any] | None = None,
    *,
    name: str | None = None,
    progress: Callable[[Progress], object] | None = None,
    **keywords: Unpack[Keywords],
) -> Result:
    """Finds a program for a model, or proves that there is none.

    `model` is a path or source text. `data` is a path, a list of dictionaries, a dictionary of batches or a
    DataFrame. `hypers` is a path or a dictionary. `progress` is called on this thread with each step.

    The other keywords are the command's flags: `backend`, `timeout`, `jobs`, `seed`, `options`, `memory_mb`,
    `set`, `train_batch`, `config`, `plugin_dir`, `solutions`, `minimize`, `explain`, `tolerate` and
    `measure_memory`.

    Bad input raises `terpd.Error`. "unsatisfiable" and "unknown" are results.
    """
    if progress is not None and not callable(progress):
        raise _keywords.wrong("progress", "a function", progress)
    name = name if name is None else _keywords.text("name", name)
    files = _texts.of_model(model), _texts.of_argument("hypers", hypers), _texts.of_argument("data", data), name
    job = _native.Job.solve(files, _keywords.search(keywords), progress is not None)
    answers = []
    try:
        while (news := job.next()) is not None:
            if not isinstance(news, str):
                answers.append(news)
            elif progress is not None:
                progress(Progress(**json.loads(news)))
    finally:
        job.close(SECONDS_TO_END)
    if not answers:
        raise RuntimeError("terpd's engine failed; it wrote the cause to stderr")
    result = Result(answers[0])
    if result.status == "error":
        raise Error("\n".join(answers[0].messages()), result.diagnostics)
    for message in answers[0].messages():
        warnings.warn(message.removeprefix("warning: "), InputWarning, stacklevel=2)
    return result
