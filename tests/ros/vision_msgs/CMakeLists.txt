# PyPI's ROS 2 has no vision_msgs, so the tests generate the five messages that they need, with the fields of its
# ROS 2 releases.
cmake_minimum_required(VERSION 3.22)
project(vision_msgs)
find_package(ament_cmake REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(geometry_msgs REQUIRED)
# The wheels name header folders of the machine that built them.
foreach(package builtin_interfaces geometry_msgs std_msgs)
  set_target_properties(${package}::${package}__rosidl_generator_py PROPERTIES INTERFACE_INCLUDE_DIRECTORIES "")
endforeach()
file(GLOB messages RELATIVE ${PROJECT_SOURCE_DIR} msg/*.msg)
rosidl_generate_interfaces(vision_msgs ${messages} DEPENDENCIES geometry_msgs std_msgs)
ament_package()
