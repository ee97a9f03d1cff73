"""Solving a folder's tasks again whenever their files change."""

from __future__ import annotations

import json
import os
import warnings
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from terpd import _keywords, _native
from terpd._errors import InputWarning
from terpd._keywords import Keywords, Path
from terpd._result import Result
from terpd._solve import SECONDS_TO_END

if TYPE_CHECKING:
    from typing_extensions import Self, Unpack

SECONDS_TO_CLOSE = 10


@dataclass(frozen=True)
class WatchEvent:
    """A line of `terpd watch --json`."""

    event: Literal["started", "result", "removed"]
    task: str
    result: Result | None = None


class Watch:
    """The events of a watch. It holds its folder until it is closed or dropped."""

    def __init__(self, job: _native.Job) -> None:
        self._job = job
        self._is_closed = False
        while (news := self._hear()) is not None and news != {"event": "watching"}:
            pass

    def __iter__(self) -> Self:
        return self

    def __next__(self) -> WatchEvent:
        news = self._hear()
        if news is None:
            raise StopIteration
        if isinstance(news, Result):
            return WatchEvent("result", news.task, news)
        return WatchEvent("started" if news["event"] == "started" else "removed", news["task"])

    def close(self) -> None:
        """Ends the watch and its searches. Any thread may call it."""
        self._end(SECONDS_TO_CLOSE)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __del__(self) -> None:
        self._end(SECONDS_TO_END)

    def _end(self, seconds: float) -> None:
        if not self._is_closed:
            self._is_closed = True
            self._job.close(seconds)

    def _hear(self) -> Result | dict[str, str] | None:
        try:
            while not self._is_closed and (news := self._job.next()) is not None:
                if not isinstance(news, str):
                    return Result(news)
                fields: dict[str, str] = json.loads(news)
                if fields["event"] != "notice":
                    return fields
                warnings.warn(fields["text"].removeprefix("warning: "), InputWarning, stacklevel=3)
        except BaseException:
            self._end(SECONDS_TO_END)
            raise
        return None


def watch(folder: Path, *, poll: bool = False, **keywords: Unpack[Keywords]) -> Watch:
    """Watches a folder as `terpd watch` does, with the keywords of `solve`.

    A task with a mistake gives a result whose status is "error", and the watch goes on.
    """
    folder = os.path.abspath(_keywords.path("folder", folder))
    return Watch(_native.Job.watch(folder, _keywords.search(keywords), _keywords.flag("poll", poll)))
