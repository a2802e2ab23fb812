#pragma once

#include <string_view>

/// Files that the build copies into the library; see cmake/embed.cmake.
namespace semplan::embedded {

std::string_view page();
std::string_view schema();
std::string_view first_mission();

}  // namespace semplan::embedded
