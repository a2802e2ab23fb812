#pragma once

#include <optional>
#include <string>

#include "semplan/mission.hpp"
#include "semplan/plan.hpp"
#include "semplan/simulation.hpp"

namespace semplan {

/// A plan or a run that does not belong to the mission. The message names the mismatch.
class Mismatch : public InputError {
 public:
  using InputError::InputError;
};

/// A replay page that needs no other file and no network. Those that take a plan or a run throw Mismatch.
std::string to_html(const Mission& mission);
std::string to_html(const Mission& mission, const Plan& plan);
std::string to_html(const Mission& mission, const RunRecord& run);

/// A figure of the moment `seconds` after the start, or of the end.
std::string to_svg(const Mission& mission);
std::string to_svg(const Mission& mission, const Plan& plan, std::optional<double> seconds = {});
std::string to_svg(const Mission& mission, const RunRecord& run, std::optional<double> seconds = {});

}  // namespace semplan
