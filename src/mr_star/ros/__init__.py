"""The ROS 2 side. Only `mr_star.ros.nodes` imports rclpy; the bring-up needs no ROS."""
