"""The machinery: the event store and its hash chain, databases, migrations, file readers and logging."""
