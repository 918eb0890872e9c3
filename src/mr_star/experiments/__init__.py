"""Instances, trials and statistics: the paper's experiments and a user's own."""
