"""A second person's answer."""

from commands.approvals.answers import Approve, Reject
from indexledger.cli.app import Heading
from indexledger.cli.models import model_command

model_command(Approve, Heading.APPROVALS, ["id"])
model_command(Reject, Heading.APPROVALS, ["id"])
