"""Pictures of results. matplotlib is optional, and loads only when one is drawn."""
