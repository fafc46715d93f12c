"""Derivative series, trades in them, and the exchange's rulings."""

from commands.handlers.derivatives.catalogue import COMMANDS
from commands.handlers.derivatives.ruling_command import RulingCommand
from commands.handlers.derivatives.rulings import CancelRuling
from indexledger.cli.app import Heading
from indexledger.cli.models import model_command

for model, argument in COMMANDS.items():
    is_ruling = issubclass(model, RulingCommand)
    model_command(
        model,
        Heading.RULINGS if is_ruling or model is CancelRuling else Heading.DERIVATIVES,
        [argument],
        correctable=is_ruling,
    )
