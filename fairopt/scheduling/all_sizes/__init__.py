"""A rule on all sizes at once: its exact worst fairness and worst ratio, and their proof."""
