"""The worker process, which runs plugin code where a hang or a crash costs one cell.

`process.py` is what runs inside it, and `supervisor.py` starts and watches it from outside.
"""
