"""The text of a column as exact numbers, dates or spans of time."""
