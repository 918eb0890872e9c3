"""Values and formulas: the scenario, decay, battery, state and events."""
