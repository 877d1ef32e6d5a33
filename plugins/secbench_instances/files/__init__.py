"""Reading the files that users have, up to the point where they are columns of text."""
