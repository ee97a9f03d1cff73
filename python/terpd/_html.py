"""A result as a table, for notebooks."""

import json
from collections.abc import Iterator
from html import escape
from typing import Any

from terpd import _native

# What the listing has, and a table of params has not.
FINDINGS = {"programs", "ambiguity", "outliers", "core", "blame", "unproved", "nearest_miss"}


def render(answer: _native.Answer) -> str:
    fields = json.loads(answer.json())
    labels, in_hex, dead = dict(answer.labels()), answer.in_hex(), set(fields.get("dead", ()))

    def cell(name: str, index: list[int], value: object) -> str:
        names = labels.get(name, [])
        if isinstance(value, int):
            value = names[value] if 0 <= value < len(names) else hex(value) if name in in_hex else value
        word = "-" if value is None else escape(str(value))
        if f"{name}{index or ''}" in dead:
            return f'<td style="opacity: 0.4" title="any value will do">{word}</td>'
        return f"<td>{word}</td>"

    def rows(name: str, index: list[int], value: Any) -> Iterator[str]:
        if not isinstance(value, list):
            cells = cell(name, index, value)
        elif value and isinstance(value[0], list):
            for at, row in enumerate(value):
                yield from rows(name, [*index, at], row)
            return
        else:
            cells = "".join(cell(name, [*index, at], item) for at, item in enumerate(value))
        yield f"<tr><th>{escape(name)}{index or ''}</th>{cells}</tr>"

    body = [row for name, value in fields.get("params", {}).items() for row in rows(name, [], value)]
    is_open = not body or not FINDINGS.isdisjoint(fields)
    body = body or [f"<tr><th>status</th><td>{fields['status']}</td></tr>"]
    # A notebook would take what lies between two dollar signs for mathematics.
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><p><b>{escape(fields["task"])}</b>: {escape(answer.summary())}</p>'
        f"<table>{''.join(body)}</table>"
        f"<details{' open' if is_open else ''}><summary>Listing</summary><pre>{escape(answer.listing())}</pre>"
        "</details></div>"
    )
