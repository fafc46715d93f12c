"""Numbers, ratios, dates and calendars, names, errors and the base of events. It imports nothing above it."""
