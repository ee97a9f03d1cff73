"""Writing a backend in Python. Save it as an executable `terpd-backend-NAME` in a plugin folder.

#!/usr/bin/env python3
import itertools
from terpd.backend import Backend, Outcome

class Every(Backend):
    complete = True

    def solve(self, job, host):
        for program in itertools.product(*map(range, job.sizes)):
            host.checkpoint()
            if job.fits(program):
                host.offer(program)
        return Outcome.UNSATISFIABLE

Every().main()
"""

import abc
import enum
import json
import os
import queue
import sys
import threading
import traceback
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NoReturn, TextIO

from terpd._job import Job

__all__ = ["Backend", "Host", "Job", "Option", "Outcome", "Stopped", "Unavailable"]


class Outcome(enum.Enum):
    """How a search ends, unless it is stopped."""

    UNSATISFIABLE = "unsatisfiable"
    """No program exists. Only a `complete` backend may say so, and only with a proof."""
    GAVE_UP = "gave_up"


class Stopped(BaseException):
    """The host raises it to end a search. Let it pass."""


class Unavailable(Exception):
    """Raise it if something is missing here, with a text that says how to get it."""


@dataclass(frozen=True)
class Option:
    """`--option BACKEND.NAME=VALUE`. Its type is that of its default."""

    name: str
    default: bool | int | float | str
    help: str
    bounds: tuple[float, float] | None = None
    """Of a number, with both ends. From 0 up, unless given."""
    choices: Sequence[str] = ()

    def _spec(self) -> dict[str, object]:
        kind: object = {"choice": list(self.choices)} if self.choices else "text"
        if isinstance(self.default, bool):
            kind = "flag"
        elif isinstance(self.default, int):
            kind = {"integer": self.bounds or (0, 2**63 - 1)}
        elif isinstance(self.default, float):
            kind = {"number": self.bounds or (0, sys.float_info.max)}
        return {"name": self.name, "kind": kind, "default": self.default, "help": self.help}


class Host:
    """terpd, as one search sees it."""

    def __init__(self, say: Callable[[object], None]) -> None:
        self._say = say
        self._is_stopped = False
        self._on_stop: Callable[[], object] = lambda: None
        self._verdicts: queue.SimpleQueue[str] = queue.SimpleQueue()
        self._offering = threading.Lock()

    def checkpoint(self) -> None:
        """Raises `Stopped` if terpd has said to stop. It is cheap: call it every millisecond or so."""
        if self._is_stopped:
            raise Stopped

    def on_stop(self, interrupt: Callable[[], object]) -> None:
        """Has `interrupt` called, on another thread, when terpd says to stop. It is for a solver that blocks."""
        self._on_stop = interrupt
        self.checkpoint()

    def offer(self, program: Iterable[int]) -> None:
        """Hands a candidate to the verifier. It returns only if that was rejected."""
        with self._offering:
            self.checkpoint()
            self._say({"candidate": [int(value) for value in program]})
            self._verdicts.get()
            self.checkpoint()

    def progress(self, nearest: Iterable[int] | None = None, **measures: float) -> None:
        """Tells the best program so far and your own measures. A few times a second is enough."""
        program = None if nearest is None else [int(value) for value in nearest]
        self._say({"progress": {"measures": [(name, float(it)) for name, it in measures.items()], "nearest": program}})

    def _hear(self, verdict: str) -> None:
        if verdict == "stop":
            self._is_stopped = True
            self._on_stop()
        self._verdicts.put(verdict)


class Backend(abc.ABC):
    """Write `solve`, set the attributes that differ, and call `main`. The class's docstring is its summary."""

    version: str = "0"
    view: Literal["words", "graph", "gates"] = "words"
    complete: bool = False
    """Whether its `Outcome.UNSATISFIABLE` is a proof."""
    options: Sequence[Option] = ()

    @abc.abstractmethod
    def solve(self, job: Job, host: Host) -> Outcome | None:
        """Searches on one core, and offers `host` each program that it believes to fit. `None` gives up."""

    def check(self, options: Mapping[str, Any]) -> None:
        """Raises `Unavailable` if it cannot run here. This is the place for slow imports."""

    def main(self) -> NoReturn:
        """Serves terpd on stdin and stdout. From here on, whatever is printed goes to stderr."""
        if sys.stdin.isatty():
            sys.exit("This is a backend for terpd. Name its folder with --plugin-dir, and it with --backend.")
        say, requests = _take_stdout(), queue.SimpleQueue[tuple[Any, Host]]()
        threading.Thread(target=_listen, args=(sys.stdin, requests.put, say), daemon=True).start()
        while True:
            say(self._answer(*requests.get()))

    def _answer(self, request: Any, host: Host) -> object:
        try:
            if request == "describe":
                return {"described": self._description()}
            if "check" in request:
                self.check(request["check"]["values"])
                return "checked"
            if "solve" not in request:
                return {"error": {"failed": f"it does not know the request {request!r:.40}"}}
            outcome = self.solve(Job(request["solve"]), host)
            # A solver that was interrupted may look as if it had tried everything.
            host.checkpoint()
            is_proof = outcome is Outcome.UNSATISFIABLE
            return {"ended": "unsatisfiable" if is_proof else {"gave_up": "it has nothing left to try"}}
        except Stopped:
            return {"ended": "stopped"}
        except Unavailable as error:
            return {"error": {"unavailable": str(error)}}
        except Exception as error:  # noqa: BLE001 - terpd reports it.
            frame = traceback.extract_tb(error.__traceback__)[-1]
            place = f"{os.path.basename(frame.filename)}:{frame.lineno}"
            return {"error": {"failed": f"{type(error).__name__} at {place}: {error}"}}

    def _description(self) -> dict[str, object]:
        return {
            "name": os.path.basename(sys.argv[0]).removeprefix("terpd-backend-"),
            "version": self.version,
            "view": self.view,
            "summary": (type(self).__doc__ or "").strip().partition("\n")[0],
            "complete": self.complete,
            "options": [option._spec() for option in self.options],
        }


def _take_stdout() -> Callable[[object], None]:
    """Keeps stdout for messages. A native solver's printing is moved too, and what is not flushed yet."""
    messages, writing = os.fdopen(os.dup(1), "w"), threading.Lock()
    os.dup2(2, 1)
    sys.stdout.flush()
    sys.stdout = sys.stderr

    def say(message: object) -> None:
        line = json.dumps(message, allow_nan=False)
        with writing:
            print(line, file=messages, flush=True)

    return say


def _listen(lines: TextIO, put: Callable[[tuple[Any, Host]], None], say: Callable[[object], None]) -> NoReturn:
    host = Host(say)
    try:
        for message in map(json.loads, lines):
            if message in ("stop", "rejected"):
                host._hear(message)
            else:
                host = Host(say)
                put((message, host))
    except Exception:  # noqa: BLE001 - the main thread would wait for ever.
        traceback.print_exc()
        os._exit(1)
    os._exit(0)
