"""Tables in plain text: how lines fall into cells, where the header is, and the rows below."""
