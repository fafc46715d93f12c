"""The machinery: the event store, files in and out, settings and logging."""
