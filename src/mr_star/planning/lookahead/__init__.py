"""`lookahead`: a route for every robot, improved by simulated annealing at each decision."""
