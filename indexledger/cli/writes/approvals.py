"""A second person's answer."""

from commands.approvals import Approve, Reject
from indexledger.cli.app import Panel
from indexledger.cli.models import model_command

model_command(Approve, Panel.APPROVALS, ["id"])
model_command(Reject, Panel.APPROVALS, ["id"])
