"""What happened in a run: its story, and the page, tables and animation that tell it."""
