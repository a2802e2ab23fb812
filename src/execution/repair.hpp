#pragma once

#include <optional>

#include "execution/replanner.hpp"

namespace semplan {

/// Mends a course whose goal was due but not met, without a search: the robots wait and watch, and then go on as
/// planned. Nothing if that would not do.
std::optional<Course> repair_by_waiting(LiveMission& mission, const Replanner& replanner, const Course& course);

}  // namespace semplan
