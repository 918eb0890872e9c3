"""Thin nodes around the objects of `fleet` and `sim`."""
