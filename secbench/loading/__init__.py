"""Loading plugin code, and knowing exactly which code that was."""
