"""Formatted strings, and the methods that need no help from the interpreter."""

from collections.abc import Iterable, Sequence


def formatted(value: int | str, kind: str, sign: str, base: str, padding: str, width: int) -> str:
    """`padding` is the fill, then the side for a number, then that for a string."""
    fill, side, head = padding[0], padding[1], ""
    if isinstance(value, str):
        assert kind in ("", "s") and not sign and not base and padding[2] != "="
        body, side = value, padding[2]
    else:
        assert kind != "s"
        head = ("-" if value < 0 else sign) + base
        if kind == "b":
            body = bin(abs(value))[2:]
        elif kind in ("x", "X"):
            body = hex(abs(value))[2:].upper() if kind == "X" else hex(abs(value))[2:]
        else:
            body = str(abs(value))
    room = max(0, width - len(head) - len(body))
    if side == "=":
        return head + fill * room + body
    before = 0 if side == "<" else room if side == ">" else room // 2
    return fill * before + head + body + fill * (room - before)


def ljust(text: str, width: int, fill: str = " ") -> str:
    assert len(fill) == 1
    return text + fill * (width - len(text))


def rjust(text: str, width: int, fill: str = " ") -> str:
    assert len(fill) == 1
    return fill * (width - len(text)) + text


def center(text: str, width: int, fill: str = " ") -> str:
    assert len(fill) == 1
    room = max(0, width - len(text))
    before = room // 2 + (room & width & 1)
    return fill * before + text + fill * (room - before)


def rfind(text: str, part: str) -> int:
    found = text[::-1].find(part[::-1])
    return -1 if found < 0 else len(text) - len(part) - found


def partition(text: str, separator: str) -> tuple[str, str, str]:
    assert separator
    at = text.find(separator)
    return (text, "", "") if at < 0 else (text[:at], separator, text[at + len(separator) :])


def rpartition(text: str, separator: str) -> tuple[str, str, str]:
    assert separator
    at = rfind(text, separator)
    return ("", "", text) if at < 0 else (text[:at], separator, text[at + len(separator) :])


def removeprefix(text: str, prefix: str) -> str:
    return text[len(prefix) :] if text.startswith(prefix) else text


def removesuffix(text: str, suffix: str) -> str:
    return text[: len(text) - len(suffix)] if text.endswith(suffix) else text


def to_bytes(
    number: int, length: int = 1, byteorder: str = "big", *, signed: bool = False
) -> tuple[int, ...]:
    assert byteorder in ("big", "little")
    least = -((1 << 8 * length) // 2) if signed else 0
    assert least <= number < least + (1 << 8 * length)
    limbs = [number >> 8 * at & 255 for at in range(length)]
    return tuple(limbs if byteorder == "little" else limbs[::-1])


def from_bytes(
    _: object, limbs: Sequence[int], byteorder: str = "big", *, signed: bool = False
) -> int:
    assert byteorder in ("big", "little")
    rising = list(limbs) if byteorder == "little" else list(limbs)[::-1]
    number = 0
    for at, limb in enumerate(rising):
        assert 0 <= limb < 256
        number |= limb << 8 * at
    if signed and rising and rising[-1] >= 128:
        number -= 1 << 8 * len(rising)
    return number


def union(items: set[object], *others: Iterable[object]) -> set[object]:
    result = items.copy()
    for other in others:
        result |= set(other)
    return result


def intersection(items: set[object], *others: Iterable[object]) -> set[object]:
    result = items.copy()
    for other in others:
        result &= set(other)
    return result


def difference(items: set[object], *others: Iterable[object]) -> set[object]:
    result = items.copy()
    for other in others:
        result -= set(other)
    return result


def symmetric_difference(items: set[object], other: Iterable[object]) -> set[object]:
    return items ^ set(other)


def issubset(items: set[object], other: Iterable[object]) -> bool:
    return items <= set(other)


def issuperset(items: set[object], other: Iterable[object]) -> bool:
    return items >= set(other)


def isdisjoint(items: set[object], other: Iterable[object]) -> bool:
    return not items & set(other)
