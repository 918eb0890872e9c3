"""From a user's map to a first scenario, and to the size of its fleet."""
