"""Occupancy grids, path lengths, and the site they make with a scenario."""
