"""The coordinator and the robot agent: state machines with no ROS, clock or file in them."""
