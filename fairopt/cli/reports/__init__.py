"""One module a report. Each turns a result into text."""
