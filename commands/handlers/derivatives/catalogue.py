"""The commands on derivatives, each with the field that the command line takes as its argument."""

from commands.command import Command
from commands.handlers.derivatives import rulings
from commands.handlers.derivatives.contracts import CancelTrade, RecordContracts
from commands.handlers.derivatives.listing_table import SetListingTable
from commands.handlers.derivatives.prices import RecordSeriesPrice
from commands.handlers.derivatives.ruling_command import RulingCommand
from commands.handlers.derivatives.series import CancelSeries, ListSeries

COMMANDS: dict[type[Command], str] = {
    ListSeries: "designation",
    CancelSeries: "series",
    SetListingTable: "underlying",
    RecordContracts: "series",
    CancelTrade: "id",
    RecordSeriesPrice: "series",
    **dict.fromkeys(RulingCommand.__subclasses__(), "subject"),
    rulings.CancelRuling: "id",
}
