#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "logic/formula.hpp"

namespace semplan {

/// True or false at each time of a trace.
using Truths = std::vector<std::uint8_t>;
using Labels = std::function<Truths(const std::string& name)>;

/// The formula's truth at each time of a finite, non-empty trace, straight from the definition of LTLf.
/// It shares nothing with the automata, so it can judge them.
Truths evaluate(const Formula& formula, std::size_t length, const Labels& labels);

}  // namespace semplan
