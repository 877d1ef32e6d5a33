"""The plugin under test, and the settings in which it plays."""
