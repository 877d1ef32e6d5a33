"""Drawing a report's figures."""
