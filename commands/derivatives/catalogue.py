"""The commands on derivatives, each with the field that the command line takes as its argument."""

from commands.command import Command
from commands.derivatives import rulings
from commands.derivatives.contracts import CancelTrade, RecordContracts
from commands.derivatives.listing_table import SetListingTable
from commands.derivatives.prices import RecordSeriesPrice
from commands.derivatives.ruling_command import RulingCommand
from commands.derivatives.series import CancelSeries, ListSeries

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
