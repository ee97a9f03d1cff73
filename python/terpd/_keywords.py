"""The keywords of a search: the command's flags, checked and put as the extension takes them."""

import difflib
import numbers
import os
from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeAlias, TypedDict

from terpd._binary import binary
from terpd._errors import refusal

Path: TypeAlias = str | os.PathLike[str]


class Keywords(TypedDict, total=False):
    """Each is the flag of the same name. `None` is the same as leaving it out."""

    backend: str | Iterable[str] | None
    timeout: float | None
    jobs: int | None
    seed: int | None
    options: Mapping[str, object] | None
    memory_mb: int | None
    set: Mapping[str, int] | None
    train_batch: str | None
    config: Path | None
    plugin_dir: Path | Iterable[Path] | None
    solutions: int | None
    minimize: str | None
    explain: bool | None
    tolerate: int | str | None
    measure_memory: bool | None


def search(keywords: Mapping[str, Any]) -> dict[str, object]:
    for name in keywords.keys() - READERS.keys():
        hints = (f"; did you mean `{near}`?" for near in difflib.get_close_matches(name, READERS, 1))
        raise refusal(f"there is no keyword `{name}`{''.join(hints)}")
    read = {name: READERS[name](name, value) for name, value in keywords.items() if value is not None}
    return {**dict.fromkeys(READERS), **DEFAULTS, **read, "binary": binary()}


def wrong(name: str, wanted: str, value: object) -> Exception:
    return refusal(f"`{name}` must be {wanted}, not {value!r:.80}")


def text(name: str, value: object) -> str:
    if not isinstance(value, str):
        raise wrong(name, "a string", value)
    try:
        value.encode()
    except UnicodeError:
        raise wrong(name, "valid Unicode", value) from None
    return value


def path(name: str, value: object) -> str:
    if not isinstance(value, str | os.PathLike):
        raise wrong(name, "a path", value)
    return os.fsdecode(value)


def flag(name: str, value: object) -> bool:
    if value not in (True, False):
        raise wrong(name, "True or False", value)
    return bool(value)


def integer(least: int, most: int) -> Callable[[str, object], int]:
    def read(name: str, value: object) -> int:
        if not isinstance(value, numbers.Integral) or not least <= int(value) <= most:
            raise wrong(name, f"an integer from {least} to {most}", value)
        return int(value)

    return read


def seconds(name: str, value: object) -> float:
    if not isinstance(value, numbers.Real) or not float(value) >= 0:
        raise wrong(name, "a number of seconds, 0 or more", value)
    return float(value)


def several(read: Callable[[str, object], str]) -> Callable[[str, object], list[str]]:
    def read_all(name: str, value: object) -> list[str]:
        items = value if isinstance(value, Iterable) and not isinstance(value, str) else [value]
        return [read(name, item) for item in items]

    return read_all


def options(name: str, value: object) -> list[tuple[str, str, str]]:
    if not isinstance(value, Mapping) or not all("." in text(name, key)[1:-1] for key in value):
        raise wrong(name, 'a dictionary such as {"BACKEND.KEY": value}', value)
    words = {key: str(it).lower() if isinstance(it, bool) else text(name, str(it)) for key, it in value.items()}
    return [(key.partition(".")[0], key.partition(".")[2], word) for key, word in words.items()]


def hypers(name: str, value: object) -> dict[str, int]:
    if not isinstance(value, Mapping):
        raise wrong(name, "a dictionary of integers", value)
    return {text(name, key): integer(-(2**63), 2**63 - 1)(key, it) for key, it in value.items()}


READERS: dict[str, Callable[[str, object], object]] = {
    "backend": several(text),
    "timeout": seconds,
    "jobs": integer(1, 2**16),
    "seed": integer(0, 2**64 - 1),
    "options": options,
    "memory_mb": integer(0, 2**64 - 1),
    "set": hypers,
    "train_batch": text,
    "config": path,
    "plugin_dir": several(path),
    "solutions": integer(1, 2**16),
    "minimize": text,
    "explain": flag,
    "tolerate": lambda name, value: text(name, str(value)),
    "measure_memory": flag,
}
DEFAULTS = {"backend": [], "options": [], "set": {}, "plugin_dir": [], "explain": False, "measure_memory": False}
