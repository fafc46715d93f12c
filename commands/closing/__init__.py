"""The engine that runs after every command. `restate.py` restates closed days and closes new ones."""
