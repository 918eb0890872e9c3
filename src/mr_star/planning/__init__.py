"""Decisions: jurisdictions, assignment, BFVG, crisis mitigation, and the policies."""
