"""The close."""

from datetime import date
from typing import Annotated

from commands.receipt import Receipt, WriteOptions
from indexledger.api.closing import Closing
from indexledger.api.declaring import Heading
from indexledger.cli.options import date_option
from indexledger.cli.writing import write


@write("close", Heading.DAILY)
def close(
    ledger: Closing,
    options: WriteOptions,
    through: Annotated[
        date | None, date_option("--through", "Default: the last day that has prices.")
    ] = None,
) -> Receipt:
    """Close each trading day not yet closed: take the decisions due, and publish the levels."""
    return ledger.close(through, **options)
