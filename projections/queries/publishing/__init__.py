"""The day's set for those who track an index: what is in it. `infrastructure/files` writes it."""
