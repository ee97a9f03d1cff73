"""Binary searches. Their loops are bounded, so that cells may decide where they go."""

from collections.abc import Callable, Sequence
from typing import Any


def _search(a: Sequence[Any], lo: int, hi: int | None, is_before: Callable[[Any], bool]) -> int:
    assert lo >= 0
    if hi is None:
        hi = len(a)
    for _ in range((hi - lo).bit_length()):
        if lo >= hi:
            break
        middle = (lo + hi) // 2
        if is_before(a[middle]):
            lo = middle + 1
        else:
            hi = middle
    return lo


def bisect_left(a: Sequence[Any], x: Any, lo: int = 0, hi: int | None = None) -> int:
    return _search(a, lo, hi, lambda item: item < x)


def bisect_right(a: Sequence[Any], x: Any, lo: int = 0, hi: int | None = None) -> int:
    return _search(a, lo, hi, lambda item: not x < item)


def insort(a: list[Any], x: Any) -> None:
    a.insert(bisect_right(a, x), x)


bisect = bisect_right
