"""What the formats of Slurm share, and the quirks of the text that `sacct` prints."""
