"""Values from numpy and pandas as Python's own, without importing either."""

from typing import Any


def plain(value: Any) -> Any:
    """A missing time is NaT in both, which is no date, and so comes back as that word."""
    library = type(value).__module__.partition(".")[0]
    if library not in ("numpy", "pandas") or getattr(value, "ndim", 0) > 0:
        return value
    if str(value) == "NaT":
        return "NaT"
    if library == "pandas":
        return value.to_pydatetime(warn=False) if hasattr(value, "to_pydatetime") else value
    if value.dtype.kind == "M":  # In nanoseconds, `item` would give a bare number.
        return value.astype("datetime64[D]" if len(str(value)) <= 10 else "datetime64[us]").item()
    return float(str(value)) if value.dtype.kind == "f" else value.item()
