from collections.abc import Callable, Iterable
from typing import Any


def reduce(function: Callable[[Any, Any], Any], iterable: Iterable[Any], *initial: Any) -> Any:
    items = list(initial) + list(iterable)
    result = items[0]
    for item in items[1:]:
        result = function(result, item)
    return result


def partial(function: Callable[..., Any], *first: Any) -> Callable[..., Any]:
    return lambda *rest: function(*first, *rest)
