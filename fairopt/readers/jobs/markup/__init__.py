"""JSON and XML, parsed within the limits, for the formats that are written in them."""
