"""The commands that read, by subject. None of them imports a command model."""
