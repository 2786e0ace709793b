"""The files that the installed problems read, one module a format."""
