"""Periodic plans, or patrols: groups of robots that are spaced evenly on closed walks."""
