"""What to start, described without ROS. `mr-star fleet` and the launch files both use this."""
