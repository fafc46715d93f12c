"""The one public class."""

from indexledger.api.access import Access
from indexledger.api.analysis import Analysis
from indexledger.api.backtesting import Backtesting
from indexledger.api.backup import Backup
from indexledger.api.browsing import Browsing
from indexledger.api.charting import Charting
from indexledger.api.checking import Checking
from indexledger.api.closing import Closing
from indexledger.api.derivatives import Derivatives
from indexledger.api.explanations import Explanations
from indexledger.api.imports import Imports
from indexledger.api.indices import Indices
from indexledger.api.intraday import Intraday
from indexledger.api.markets import Markets
from indexledger.api.publishing import Publishing
from indexledger.api.reconciling import Reconciling
from indexledger.api.relaying import Relaying
from indexledger.api.restatements import Restatements
from indexledger.api.reviews import Reviews
from indexledger.api.securities import Securities
from indexledger.api.signing import Signing
from indexledger.api.standing import Standing
from indexledger.api.subscriptions import Subscriptions
from indexledger.api.taking_back import TakingBack
from indexledger.api.tape import Tape
from indexledger.api.writes import Writes


class Ledger(
    Imports,
    Markets,
    Closing,
    Checking,
    Writes,
    TakingBack,
    Tape,
    Standing,
    Securities,
    Reviews,
    Derivatives,
    Intraday,
    Charting,
    Indices,
    Publishing,
    Analysis,
    Backtesting,
    Reconciling,
    Explanations,
    Restatements,
    Backup,
    Signing,
    Relaying,
    Subscriptions,
    Access,
    Browsing,
):
    """A book of record in a SQLite file or a PostgreSQL database.

    It can do all that the command line can. Threads may share one, and processes may share its database.
    """
