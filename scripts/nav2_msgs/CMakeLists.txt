# scripts/with-ros builds this only where Nav2 is not installed. Its manifest is named
# package.xml.in so that no workspace can take it for the real nav2_msgs.
cmake_minimum_required(VERSION 3.20)
project(nav2_msgs)

find_package(ament_cmake REQUIRED)
find_package(geometry_msgs REQUIRED)
find_package(nav_msgs REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(std_msgs REQUIRED)
rosidl_generate_interfaces(nav2_msgs
  action/NavigateToPose.action srv/ClearEntireCostmap.srv srv/LoadMap.srv
  DEPENDENCIES geometry_msgs nav_msgs std_msgs)
ament_package()
