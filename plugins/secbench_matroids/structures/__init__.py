"""The incremental structures that make the families fast. Most are compiled."""
