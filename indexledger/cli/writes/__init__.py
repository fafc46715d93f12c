"""The commands that write, by subject."""
