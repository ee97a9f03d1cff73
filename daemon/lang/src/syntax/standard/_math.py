"""The functions on integers. Their loops are bounded, so that they work on wide cells."""

from collections.abc import Iterable


def comb(n: int, k: int) -> int:
    return perm(n, k) // factorial(k)


def factorial(n: int) -> int:
    return perm(n, n)


def gcd(*integers: int) -> int:
    a = 0
    for integer in integers:
        a, b = abs(integer), a
        # Two rounds at least halve `b`.
        for _ in range(2 * b.bit_length()):
            if b == 0:
                break
            a, b = b, a % b
    return a


def isqrt(n: int) -> int:
    assert n >= 0
    root = 0
    for bit in reversed(range((n.bit_length() + 1) // 2)):
        if (root | 1 << bit) ** 2 <= n:
            root |= 1 << bit
    return root


def lcm(*integers: int) -> int:
    multiple = 1
    for integer in integers:
        multiple = abs(multiple * integer) // max(1, gcd(multiple, integer))
    return multiple


def perm(n: int, k: int) -> int:
    assert n >= 0 and k >= 0
    return prod([n - taken for taken in range(k)])


def prod(iterable: Iterable[int], *, start: int = 1) -> int:
    for factor in iterable:
        start *= factor
    return start
