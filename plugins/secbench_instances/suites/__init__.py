"""Lists of instances that never change."""
