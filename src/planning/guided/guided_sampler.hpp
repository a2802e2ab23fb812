#pragma once

#include <memory>

#include "planning/sampler.hpp"

namespace semplan {

/// Proposes whole legs along a route through the task, and now and then a uniform single step.
std::unique_ptr<Sampler> make_guided_sampler(Search& search);

}  // namespace semplan
