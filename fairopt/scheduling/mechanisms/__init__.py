"""Mechanisms, one to a file. `table.py` names them."""
