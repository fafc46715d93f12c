"""What reviews and segment revisions select, and from which facts."""
