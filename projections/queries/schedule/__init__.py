"""What is dated: corporate actions, their expected effect, and the days of reviews and expiries."""
