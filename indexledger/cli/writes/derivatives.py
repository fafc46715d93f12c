"""Derivative series, trades in them, and the exchange's rulings."""

from commands.derivatives.catalogue import COMMANDS
from commands.derivatives.ruling_command import RulingCommand
from commands.derivatives.rulings import CancelRuling
from indexledger.cli.app import Panel
from indexledger.cli.models import model_command

for model, argument in COMMANDS.items():
    is_ruling = issubclass(model, RulingCommand)
    model_command(
        model,
        Panel.RULINGS if is_ruling or model is CancelRuling else Panel.DERIVATIVES,
        [argument],
        correctable=is_ruling,
    )
