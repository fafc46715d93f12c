"""Series, their adjustments, and what accounts hold and are paid."""
