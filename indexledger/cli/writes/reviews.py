"""Compositions, cappings, liquidity segments and discretionary adjustments."""

from commands.handlers.adjustments import AdjustIndex, CancelAdjustment, adjustment_columns
from commands.handlers.capping import CancelCap, Cap
from commands.handlers.closing import Redecide
from commands.handlers.compositions import CancelRebalance, Rebalance
from commands.handlers.reviews import OverrideReview
from commands.handlers.segments import AssignSegment
from domain.index.adjustments import ADJUSTMENT_TYPES
from indexledger.cli.app import Heading
from indexledger.cli.models import model_command

model_command(Rebalance, Heading.REVIEWS, ["index", "shares"], correctable=True)
model_command(CancelRebalance, Heading.REVIEWS, ["index"])
model_command(Cap, Heading.REVIEWS, ["index"])
model_command(CancelCap, Heading.REVIEWS, ["index"])
model_command(OverrideReview, Heading.REVIEWS, ["index", "security", "verdict"])
model_command(Redecide, Heading.REVIEWS)
model_command(AssignSegment, Heading.REVIEWS, ["security", "segment"])


for _name, _kind in ADJUSTMENT_TYPES.items():
    _columns = adjustment_columns(_kind)
    _arguments = [column for column in ("index", "security") if column in _columns]
    model_command(
        AdjustIndex,
        Heading.DISCRETION,
        _arguments,
        name=_kind.command,
        about=_kind.__doc__,
        columns=_columns,
        fixed={"type": _name},
    )
model_command(CancelAdjustment, Heading.DISCRETION, ["index", "id"])
