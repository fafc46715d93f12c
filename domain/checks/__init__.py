"""What is doubtful on a day. Each check returns what it finds, and records nothing."""
