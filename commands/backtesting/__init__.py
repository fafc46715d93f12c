"""An index that never was, defined and calculated in a private copy of the book. Nothing is recorded."""
