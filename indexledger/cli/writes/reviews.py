"""Compositions, cappings, liquidity segments and discretionary adjustments."""

from commands.adjustments import AdjustIndex, CancelAdjustment, adjustment_columns
from commands.capping import CancelCap, Cap
from commands.closing import Redecide
from commands.compositions import CancelRebalance, Rebalance
from commands.reviews import OverrideReview
from commands.segments import AssignSegment
from domain.adjustments import ADJUSTMENT_TYPES
from indexledger.cli.app import Panel
from indexledger.cli.models import model_command

model_command(Rebalance, Panel.REVIEWS, ["index", "shares"], correctable=True)
model_command(CancelRebalance, Panel.REVIEWS, ["index"])
model_command(Cap, Panel.REVIEWS, ["index"])
model_command(CancelCap, Panel.REVIEWS, ["index"])
model_command(OverrideReview, Panel.REVIEWS, ["index", "security", "verdict"])
model_command(Redecide, Panel.REVIEWS)
model_command(AssignSegment, Panel.REVIEWS, ["security", "segment"])


for _name, _kind in ADJUSTMENT_TYPES.items():
    _columns = adjustment_columns(_kind)
    _arguments = [column for column in ("index", "security") if column in _columns]
    model_command(
        AdjustIndex,
        Panel.DISCRETION,
        _arguments,
        name=_kind.command,
        about=_kind.__doc__,
        columns=_columns,
        fixed={"type": _name},
    )
model_command(CancelAdjustment, Panel.DISCRETION, ["index", "id"])
