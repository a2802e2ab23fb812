#pragma once

#include <string>
#include <vector>

#include "simulation/study.hpp"

namespace semplan {

std::string to_json(const Study& study);

/// A `landmarks:` table that can be pasted into a mission.
std::string to_yaml(const std::vector<LandmarkBelief>& landmarks);

}  // namespace semplan
