"""Recording a day's tape, and publishing indicative levels from it."""
