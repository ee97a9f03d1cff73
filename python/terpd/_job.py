"""A search as a backend gets it, with the reference semantics of the graph and words views."""

import operator
from collections.abc import Callable, Mapping, Sequence
from typing import Any

# On operands that are cut to the width. The result is cut afterwards.
OPERATORS: dict[str, Callable[[int, int], int]] = {
    "add": operator.add,
    "subtract": operator.sub,
    "multiply": operator.mul,
    "divide": lambda a, b: a // b if b else -1,
    "remainder": lambda a, b: a % b if b else a,
    "and": operator.and_,
    "or": operator.or_,
    "xor": operator.xor,
    "shift_left": lambda a, b: a << min(b, 64),
    "shift_right": lambda a, b: a >> min(b, 64),
    "equal": operator.eq,
    "less": operator.lt,
}


class Job:
    """One search. A program is a sequence with a value in `range(size)` for each of `sizes`."""

    def __init__(self, message: Mapping[str, Any]) -> None:
        self.problem: dict[str, Any] = message["problem"]
        """The JSON of the Problem."""
        self.options: dict[str, Any] = message["options"]["values"]
        self.seed: int = message["seed"]
        self.start: list[int] | None = message["start"]
        """A program that may be near a solution."""
        self.sizes: list[int] = [cell["size"] for cell in self.problem["params"]]
        self.examples: list[dict[str, Any]] = self.problem["examples"]

    def fits(self, program: Sequence[int]) -> bool:
        """Whether the program passes every example."""
        return not any(self.misses(program, example) for example in self.examples)

    def misses(self, program: Sequence[int], example: Mapping[str, Any]) -> int:
        """How many conditions and outputs the program gets wrong on one example."""
        view = self.problem.get("words") or self.problem["graph"]
        if view is None:
            raise NotImplementedError("`fits` and `misses` need the words or the graph view")
        values = evaluate(view, program, example["inputs"])
        outputs = zip(view["outputs"], example["outputs"])
        faults = sum(values[node] != 1 for node in view["conditions"])
        return faults + sum(wanted is not None and values[node] != wanted for node, wanted in outputs)


def evaluate(view: Mapping[str, Any], program: Sequence[int], inputs: Sequence[int]) -> list[int]:
    values: list[int] = []
    for node in view["nodes"]:
        ((kind, body),) = node["op"].items()
        if kind == "table":
            table, at = view["tables"][body[0]], 0
            for size, argument in zip(table["shape"], body[1]):
                at = at * size + values[argument]
            value = table["values"][at]
        elif kind == "select":
            value = values[body[1][values[body[0]]]]
        elif kind == "apply":
            name, width, (a, b) = body
            mask = (1 << width) - 1
            value = OPERATORS[name](values[a] & mask, values[b] & mask) & mask
        elif kind == "join":
            value = sum(values[limb] << 8 * at for at, limb in enumerate(body))
        elif kind == "limb":
            value = values[body[0]] >> 8 * body[1] & 255
        else:
            value = body if kind == "const" else int((program if kind == "param" else inputs)[body])
        values.append(value)
    return values
