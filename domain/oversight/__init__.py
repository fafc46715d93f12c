"""What waits for a person: open items, and proposals that need a second one."""
