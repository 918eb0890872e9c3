"""Stage and Gazebo worlds, made from a scenario and its map."""
