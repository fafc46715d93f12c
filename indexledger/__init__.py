"""An event-sourced book of record for equity indices. `Ledger` is the way in; docs/python.md shows how.

Import from here only. The packages beside this one are its insides, and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from indexledger.public import *  # noqa: F403
else:
    # The command line lives in this package too, and must not wait for all that `public.py` imports.

    def __getattr__(name):
        is_public = name == "__all__" or not name.startswith("_")
        if is_public and name in ("__all__", *(public := import_module("indexledger.public")).__all__):
            globals()[name] = value = getattr(public, name)
            return value
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__():
        return sorted({*globals(), *__getattr__("__all__")})
