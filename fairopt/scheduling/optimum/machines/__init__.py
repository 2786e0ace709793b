"""The optimum on several machines, between bounds. The proofs are in docs/several-machines.md."""
