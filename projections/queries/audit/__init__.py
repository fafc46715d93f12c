"""Why a figure is what it is, how it has changed, and the trail of events."""
