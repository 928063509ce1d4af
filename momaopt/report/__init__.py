"""Results for people to read: the same sections in a terminal and on a page."""
