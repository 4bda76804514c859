"""The wrong answers that we expect, and two ways to make one from the solution."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

Function = Callable[..., Any]


@dataclass(frozen=True)
class Mistake:
    """A wrong answer that we expect, and the reply to any function that behaves like it."""

    function: Function
    reply: str


def wrong_argument(solution: Function, **wrong: Function) -> Function:
    """The solution, handed other arguments. Each `wrong` asks by name for any of the true ones."""

    def answer(*args: Any) -> Any:
        given = inspect.signature(solution).bind(*args).arguments
        return solution(**given | {name: _call(f, given) for name, f in wrong.items()})

    return answer


def wrong_part(solution: Function, position: int, wrong: Function) -> Function:
    """The solution, but for one part of its result. `wrong` may also ask for the `right` part."""

    def answer(*args: Any) -> list[Any]:
        given, parts = inspect.signature(solution).bind(*args).arguments, list(solution(*args))
        parts[position] = _call(wrong, given | {"right": parts[position]})
        return parts

    return answer


def _call(function: Function, known: Mapping[str, Any]) -> Any:
    return function(*(known[name] for name in inspect.signature(function).parameters))
