"""An index through a period: its weights, its statistics, and who brought its points."""
