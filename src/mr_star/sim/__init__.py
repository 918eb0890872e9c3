"""Simulators with no ROS in them."""
