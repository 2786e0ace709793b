"""Results as tables: a CSV file, or a pandas DataFrame. pandas is optional."""
