"""Cutting planes, each with a proof that a checker can verify."""
