"""Taking back whole commands, and facts that no file can contradict."""
