"""Securities, indices, prices, rates, the calendar and settings, one command at a time."""

from commands.approvals.answers import SetApprovals
from commands.handlers.calendar import CancelClosure, RecordClosure, RecordRate, SetExpiryWeekday
from commands.handlers.closing import AcceptOpenItem
from commands.handlers.family import DefineFamily
from commands.handlers.indices import ChangeMethodology, DefineIndex
from commands.handlers.prices.recording import RecordPrice
from commands.handlers.securities import CancelChange, ListSecurity
from indexledger.cli.app import Heading
from indexledger.cli.models import model_command

model_command(ListSecurity, Heading.SETTING_UP, ["ticker"])
model_command(CancelChange, Heading.SETTING_UP, ["security"])
model_command(DefineIndex, Heading.SETTING_UP, ["code"])
model_command(DefineFamily, Heading.SETTING_UP, correctable=True)
model_command(ChangeMethodology, Heading.SETTING_UP, ["index"], correctable=True)
model_command(RecordPrice, Heading.SETTING_UP, ["security"], correctable=True)
model_command(RecordRate, Heading.SETTING_UP, ["currency"])
model_command(RecordClosure, Heading.SETTING_UP, ["date"])
model_command(CancelClosure, Heading.SETTING_UP, ["date"])
model_command(SetExpiryWeekday, Heading.SETTING_UP, ["weekday"])
model_command(AcceptOpenItem, Heading.DAILY, ["id"])
model_command(SetApprovals, Heading.APPROVALS, ["setting"])
