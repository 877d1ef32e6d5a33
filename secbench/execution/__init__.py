"""Playing cells: the scheduler, the supervisor, the pools and the store."""
