# scripts/with-ros builds this only where Nav2 is not installed. Its manifest is named
# package.xml.in so that no workspace can take it for the real nav2_msgs.
cmake_minimum_required(VERSION 3.20)
project(nav2_msgs)

find_package(ament_cmake REQUIRED)
find_package(geometry_msgs REQUIRED)
find_package(rosidl_default_generators REQUIRED)
rosidl_generate_interfaces(nav2_msgs action/NavigateToPose.action DEPENDENCIES geometry_msgs)
ament_package()
