"""Fixed schedules for a batch that recurs."""
