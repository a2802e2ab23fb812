cmake_minimum_required(VERSION 3.22)
project(valet LANGUAGES CXX)

find_package(semplan 0.1 REQUIRED)
add_executable(valet valet.cpp)
target_link_libraries(valet PRIVATE semplan::semplan)
