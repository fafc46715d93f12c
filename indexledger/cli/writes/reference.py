"""Securities, indices, prices, rates, the calendar and settings, one command at a time."""

from commands.approvals import SetApprovals
from commands.closing import AcceptOpenItem
from commands.family import DefineFamily
from commands.indices import ChangeMethodology, DefineIndex
from commands.market import CancelClosure, RecordClosure, RecordRate, SetExpiryWeekday
from commands.prices import RecordPrice
from commands.securities import CancelChange, ListSecurity
from indexledger.cli.app import Panel
from indexledger.cli.models import model_command

model_command(ListSecurity, Panel.SETTING_UP, ["ticker"])
model_command(CancelChange, Panel.SETTING_UP, ["security"])
model_command(DefineIndex, Panel.SETTING_UP, ["code"])
model_command(DefineFamily, Panel.SETTING_UP, correctable=True)
model_command(ChangeMethodology, Panel.SETTING_UP, ["index"], correctable=True)
model_command(RecordPrice, Panel.SETTING_UP, ["security"], correctable=True)
model_command(RecordRate, Panel.SETTING_UP, ["currency"])
model_command(RecordClosure, Panel.SETTING_UP, ["date"])
model_command(CancelClosure, Panel.SETTING_UP, ["date"])
model_command(SetExpiryWeekday, Panel.SETTING_UP, ["weekday"])
model_command(AcceptOpenItem, Panel.DAILY, ["id"])
model_command(SetApprovals, Panel.APPROVALS, ["setting"])
