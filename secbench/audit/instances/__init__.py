"""The instances that check and search try. Only this package names the shipped plugins."""
