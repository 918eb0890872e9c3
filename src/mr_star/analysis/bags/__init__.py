"""rosbag2 recordings, with no ROS installed. Import it late: it needs rosbags, from pip."""
