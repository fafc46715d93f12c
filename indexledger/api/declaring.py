"""A query is declared once, as a method of `Ledger`. The command line and the service read it from there."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum
from typing import Annotated, Any, NamedTuple, TypeVar, get_origin

from projections.known_at import KnownAt

Method = TypeVar("Method", bound=Callable[..., Any])
# A code or a ticker may have a slash in it.
INDEX, SECURITY = "indices/{code:path}", "securities/{security:path}"


class Heading(StrEnum):
    """The topics of `indexledger help`, which go by these names, in its order."""

    START = "Start here"
    DAILY = "Every day"
    TAKING_BACK = "Taking facts back"
    FIGURES = "Figures"
    ANALYSIS = "Analysis"
    SETTING_UP = "Setting up, without files"
    ACTIONS = "Corporate actions"
    REVIEWS = "Reviews, cappings and segments"
    DISCRETION = "Discretionary adjustments of an index"
    DERIVATIVES = "Derivatives"
    RULINGS = "Rulings on derivatives"
    INTRADAY = "Intraday"
    AUDIT = "Audit"
    APPROVALS = "Approvals and the close policy"
    SERVICE = "Service and subscriptions"


@dataclass(frozen=True)
class Option:
    """In `Annotated`: what a parameter means, and how the command line takes it."""

    help: str
    flag: str | None = None
    """Default: from its name. A route's parameter goes by the same word."""
    metavar: str | None = None
    typed: object = None
    """Its type on the command line, if that is narrower than the method's."""


class Argument(Option):
    """The same, for a parameter that the command line takes by its place."""


class Query(NamedTuple):
    route: str | None
    """Below /api/."""
    heading: Heading | None
    """None if the command line has a command of its own for it."""
    only: str | None
    """A table of the answer that a flag of that name gives alone."""


def query(
    route: str | None, heading: Heading | None = None, only: str | None = None
) -> Callable[[Method], Method]:
    """The method's name, docstring and annotations give the command and the route."""

    def declare(method: Method) -> Method:
        vars(method)["query"] = Query(route, heading, only)
        return method

    return declare


def queries_of(part: type) -> dict[Callable[..., Any], Query]:
    return {
        each: each.query
        for base in part.__mro__
        for each in vars(base).values()
        if inspect.isfunction(each) and hasattr(each, "query")
    }


def described(parameter: inspect.Parameter) -> tuple[Any, Option | None]:
    """Its type, and what is said of it."""
    if get_origin(parameter.annotation) is Annotated:
        return parameter.annotation.__origin__, parameter.annotation.__metadata__[0]
    return parameter.annotation, point_of_knowledge(
        "Default: now."
    ) if parameter.annotation == KnownAt else None


def point_of_knowledge(more: str) -> Option:
    said = "As the ledger stood at a position (an event's number in the log) or at a time, by default in UTC."
    return Option(f"{said} {more}", metavar="POSITION|TIME")
