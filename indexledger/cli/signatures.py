"""Typer reads a command's options from its signature. These put one together from several."""

import inspect
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from typing import Any

Run = Callable[..., Any]


def parameters(function: Run, *but: str) -> list[inspect.Parameter]:
    found = inspect.signature(function).parameters.values()
    return [each for each in found if each.name not in but and each.kind is not each.VAR_KEYWORD]


def signed(run: Run, given: Iterable[inspect.Parameter]) -> Run:
    keyed = [each.replace(kind=each.KEYWORD_ONLY) for each in given]
    vars(run)["__signature__"] = inspect.Signature(keyed)
    run.__annotations__ = {each.name: each.annotation for each in keyed}
    return run


@dataclass(frozen=True)
class Group:
    """In `Annotated[Value, Group(make)]`: `make`'s parameters are options, and its result is the value."""

    make: Run
    but: Collection[str] = ()

    def options(self) -> list[inspect.Parameter]:
        return parameters(self.make, *self.but)


def with_groups(own: Run) -> Run:
    groups = {
        each.name: mark
        for each in parameters(own)
        for mark in getattr(each.annotation, "__metadata__", ())
        if isinstance(mark, Group)
    }

    def run(**values: Any) -> Any:
        for name, group in groups.items():
            values[name] = group.make(**{each.name: values.pop(each.name) for each in group.options()})
        return own(**values)

    grouped = (each for group in groups.values() for each in group.options())
    return signed(run, [*parameters(own, *groups), *grouped])
