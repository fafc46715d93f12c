"""An event-sourced book of record for equity indices. `Ledger` is the way in; docs/python.md shows how.

Import from here only. The packages beside this one are its insides, and may change.
"""

from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

_BESIDE = Path(__file__).resolve().parent.parent
for _name in ("domain", "projections", "commands", "infrastructure"):
    _found = find_spec(_name)
    if _found and _found.origin and Path(_found.origin).resolve() != _BESIDE / _name / "__init__.py":
        raise ImportError(
            f'indexledger needs its own package "{_name}", but that name leads to {_found.origin}. Rename '
            "that module, or move it into a package of your own so that it is not at the top level. A "
            "program that must keep the name can use the command line or the HTTP service instead."
        )

if TYPE_CHECKING:
    from indexledger.public import *  # noqa: F403
else:
    # The command line lives in this package too, and must not wait for all that `public.py` imports.

    def __getattr__(name):
        if name == "events":
            return import_module("indexledger.events")
        is_public = name == "__all__" or not name.startswith("_")
        if is_public and name in ("__all__", *(public := import_module("indexledger.public")).__all__):
            globals()[name] = value = getattr(public, name)
            return value
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__():
        return sorted({*globals(), *__getattr__("__all__")})
