"""Playing blocks of trials in processes that may die or hang."""
