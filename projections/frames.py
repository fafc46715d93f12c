"""Answers as Arrow tables, and through those as frames. The libraries are optional, and imported on use."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import fields
from decimal import Decimal
from importlib import import_module
from operator import attrgetter
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints

from domain.values import LedgerError, Refusal

_NARROW_DIGITS, _WIDE_DIGITS = 38, 76


class MissingLibrary(LedgerError, ImportError):
    """An optional library is not installed. The message names the extra that brings it."""


def library(name: str, extra: str, needed_by: str) -> Any:
    try:
        return import_module(name)
    except ImportError:
        raise MissingLibrary(
            f'{needed_by} needs {name.partition(".")[0]}, which comes with the extra "{extra}": '
            f'pip install "indexledger[{extra}]".'
        ) from None


def column_name(field: str) -> str:
    """A field whose name is a word of Python's, such as `return_`, is a column without the underscore."""
    return field.removesuffix("_")


class Framed:
    """Numbers become floats, or with `exact` stay decimals. An answer with tables in it gives the first."""

    __slots__ = ()

    def _table(self) -> tuple[Any, Sequence[Any]]:
        """The type of its rows, and the rows."""
        inner = (getattr(self, field.name) for field in fields(self))  # type: ignore[arg-type]
        return next((each._table() for each in inner if isinstance(each, Framed)), (type(self), [self]))

    def to_arrow(self, exact: bool = False) -> Any:
        """A `pyarrow.Table`."""
        return self._arrow(library("pyarrow", "frames", "to_arrow"), exact)

    def to_pandas(self, exact: bool = False) -> Any:
        """A `pandas.DataFrame`, with dates as `datetime64`."""
        library("pandas", "pandas", "to_pandas")
        return self._arrow(library("pyarrow", "pandas", "to_pandas"), exact).to_pandas(date_as_object=False)

    def to_polars(self, exact: bool = False) -> Any:
        """A `polars.DataFrame`."""
        polars = library("polars", "polars", "to_polars")
        table = self._arrow(library("pyarrow", "polars", "to_polars"), exact)
        if wide := [
            each.name for each in table.schema if getattr(each.type, "precision", 0) > _NARROW_DIGITS
        ]:
            raise Refusal(
                f"{wide[0]} needs more than the {_NARROW_DIGITS} digits that a decimal has in polars. "
                "Use to_arrow or to_pandas for the exact numbers."
            )
        return polars.from_arrow(table)

    def _arrow(self, arrow: Any, exact: bool) -> Any:
        row_type, rows = self._table()
        hints = get_type_hints(row_type)
        return arrow.table(
            {
                column_name(field.name): _column(
                    arrow, _kind(hints[field.name]), list(map(attrgetter(field.name), rows)), exact
                )
                for field in fields(row_type)
                if _kind(hints[field.name]) not in Framed.__subclasses__()
            }
        )


def _kind(hint: Any) -> Any:
    """By the declared type, so that a column is the same whether or not it has any value."""
    if get_origin(hint) in (Union, UnionType):
        kinds = {_kind(each) for each in get_args(hint) if each is not NoneType}
        return kinds.pop() if len(kinds) == 1 else str
    return type(get_args(hint)[0]) if get_origin(hint) is Literal else get_origin(hint) or hint


def _column(arrow: Any, kind: Any, cells: list[Any], exact: bool) -> Any:
    if kind is Decimal and exact:
        return arrow.array(cells, _decimal_type(arrow, cells))
    if kind in (Decimal, float):
        return arrow.array([None if cell is None else float(cell) for cell in cells], arrow.float64())
    if kind in (tuple, list):
        return arrow.array([cell and list(map(str, cell)) for cell in cells], arrow.list_(arrow.string()))
    plain = {
        dt.date: arrow.date32(),
        dt.datetime: arrow.timestamp("us", "UTC"),
        dt.time: arrow.time64("us"),
        bool: arrow.bool_(),
        int: arrow.int64(),
    }
    if kind in plain:
        return arrow.array(cells, plain[kind])
    return arrow.array(
        [cell if cell is None or type(cell) is str else str(cell) for cell in cells], arrow.string()
    )


def _decimal_type(arrow: Any, cells: list[Decimal | None]) -> Any:
    given = [cell for cell in cells if cell is not None]
    places = max([0, *(-int(cell.as_tuple().exponent) for cell in given)])
    digits = places + max([1, *(cell.adjusted() + 1 for cell in given)])
    return (
        arrow.decimal128(_NARROW_DIGITS, places)
        if digits <= _NARROW_DIGITS
        else arrow.decimal256(_WIDE_DIGITS, places)
    )
