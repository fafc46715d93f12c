"""Commands on derivative series, and the desk that takes their decisions after every command."""
