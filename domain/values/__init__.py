"""Numbers, ratios, dates and calendars, names, errors and the base of events. It imports nothing above it."""

from domain.values.amounts import VARIANTS, Amounts, PublishedLevels, Variant
from domain.values.calendar import DAY, FIRST_YEAR, LAST_YEAR, Calendar, month_start, period, third
from domain.values.decision import Decision, DecisionWithdrawn, Stage
from domain.values.errors import (
    MOST_FAULTS_SHOWN,
    Faults,
    LedgerError,
    NotFound,
    Refusal,
    StorageError,
    VerificationFailed,
)
from domain.values.events import Aggregate, Event, Record, SecurityId, SeriesId, Source, as_cell, spell
from domain.values.exchange import OSLO, Exchange
from domain.values.numbers import (
    ONE,
    ZERO,
    arithmetic,
    figure,
    money,
    percent,
    published,
    round_half_up,
    tidy,
)
from domain.values.ratio import UNCHANGED, Ratio
from domain.values.security import NOK, Facts, Kind, Listing, Name, Profile, in_eea
