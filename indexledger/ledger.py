"""The one public class."""

from indexledger.api.audit import Audit
from indexledger.api.browsing import Browsing
from indexledger.api.derivatives import Derivatives
from indexledger.api.intraday import Intraday
from indexledger.api.reads import Reads
from indexledger.api.reconciling import Reconciling
from indexledger.api.service import Service
from indexledger.api.writes import Writes


class Ledger(Writes, Reads, Derivatives, Intraday, Reconciling, Audit, Service, Browsing):
    """A book of record in a SQLite file or a PostgreSQL database.

    It can do all that the command line can. Threads may share one, and processes may share its database.
    """
