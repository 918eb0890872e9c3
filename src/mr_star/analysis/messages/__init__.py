"""Events to ROS messages and back. Nodes and bags share this, each with its own classes."""
