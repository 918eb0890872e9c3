"""What is made of a run's events: metrics, the run folder and its bag."""
