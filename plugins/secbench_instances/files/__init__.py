"""Reading data files. `layout` decides how a file is read, or `questions` asks the user."""
