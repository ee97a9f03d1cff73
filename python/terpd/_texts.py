"""Models, hypers and examples as the files that they would otherwise be, so that the same rules read both.

NumPy and pandas are known by their methods, and never imported.
"""

import csv
import io
import json
import math
import numbers
import os
import sys
from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

from terpd import _keywords
from terpd._errors import refusal

# A path, or a name for messages and a text.
Text: TypeAlias = str | tuple[str, str]

MOST_NESTING = 100


def of_model(model: object) -> Text:
    if not isinstance(model, str | os.PathLike):
        raise _keywords.wrong("model", "a path or the model's text", model)
    if isinstance(model, str) and ("\n" in model or "(" in model and not names_a_file(model)):
        return "model.py", _keywords.text("model", model)
    return os.fsdecode(model)


def names_a_file(line: str) -> bool:
    return line.endswith(".py") or os.path.exists(line)


def of_argument(name: str, value: Any) -> Text | None:
    if value is None or isinstance(value, str | os.PathLike):
        return value if value is None else os.fsdecode(value)
    if is_frame(value):
        return f"<{name}>.csv", as_table(name, value)
    plain = plain_value(name, value)
    if isinstance(plain, list):
        # A message then shows the one example that it is about.
        return f"<{name}>.json", "[\n" + ",\n".join(map(as_json, plain)) + "\n]"
    return f"<{name}>.json", as_json(plain)


def as_json(plain: object) -> str:
    return json.dumps(plain, ensure_ascii=False).encode(errors="backslashreplace").decode()


def is_frame(value: object) -> bool:
    return hasattr(value, "columns") and hasattr(value, "to_dict") and hasattr(value, "iloc")


def plain_value(name: str, value: Any, depth: int = 0) -> Any:
    """The same in JSON's types."""
    if value is None or isinstance(value, int | str):
        return value
    if depth > MOST_NESTING:
        raise refusal(f"`{name}` is nested deeper than the limit of {MOST_NESTING}")
    if isinstance(value, float):
        return plain_float(value)
    if isinstance(value, Mapping):
        return {str(key): plain_value(name, item, depth + 1) for key, item in value.items()}
    if is_frame(value):
        return plain_value(name, value.to_dict("records"), depth + 1)
    if value is getattr(sys.modules.get("pandas"), "NA", None):
        return None
    if hasattr(value, "tolist"):
        return plain_value(name, value.tolist(), depth + 1)
    if isinstance(value, numbers.Integral):
        return int(value)
    if isinstance(value, Iterable) and not isinstance(value, set | frozenset):
        return [plain_value(name, item, depth + 1) for item in value]
    raise refusal(f"`{name}` holds {value!r:.80}, but only integers, strings, lists and dictionaries can be data")


def plain_float(value: float) -> int | str | None:
    """NaN is a blank. What is no exact integer stays as written, so that its cell refuses it."""
    if math.isnan(value):
        return None
    if abs(value) < 2**53:
        return int(value) if value.is_integer() else repr(float(value))
    return f"{value:.16E}"


def as_table(name: str, frame: Any) -> str:
    # By columns, since a row of mixed types would turn integers into floats.
    columns = [frame.iloc[:, at].tolist() for at in range(len(frame.columns))]
    file = io.StringIO()
    writer = csv.writer(file, quoting=csv.QUOTE_ALL, lineterminator="\n")
    writer.writerow(frame.columns)
    writer.writerows([as_field(name, value) for value in row] for row in zip(*columns))
    return file.getvalue().encode(errors="backslashreplace").decode()


def as_field(name: str, value: object) -> str:
    try:
        plain = plain_value(name, value)
    except ValueError:
        # A date, say. Only a column that names a cell must hold data.
        plain = str(value)
    if plain is None or isinstance(plain, str):
        return {None: "", "": "[]"}.get(plain, plain or "")
    return as_item(plain)


def as_item(plain: object) -> str:
    if isinstance(plain, list):
        return f"[{', '.join(map(as_item, plain))}]"
    # A table's `17` is 0x17 to a cell in hex, but `0x11` is 17 to every cell.
    return hex(plain) if isinstance(plain, int) and abs(plain) > 9 else as_json(plain)
