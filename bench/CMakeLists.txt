add_executable(semplan_probe EXCLUDE_FROM_ALL probe.cpp)
target_include_directories(semplan_probe PRIVATE ../src)
target_link_libraries(semplan_probe PRIVATE semplan fmt::fmt)

pkg_check_modules(OMPL QUIET IMPORTED_TARGET ompl eigen3)
if(OMPL_FOUND)
  add_executable(semplan_ompl EXCLUDE_FROM_ALL ompl.cpp)
  target_link_libraries(semplan_ompl PRIVATE PkgConfig::OMPL nlohmann_json::nlohmann_json)
endif()
