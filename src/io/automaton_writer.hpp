#pragma once

#include <cstdint>
#include <string>

#include "logic/formula.hpp"

namespace semplan {

enum class AutomatonFormat : std::uint8_t { Json, Hoa, Dot };

/// The formula's minimal automaton, without its rejecting sink; or if `endless`, a Büchi automaton.
/// Throws InputError if it is too large to list.
std::string write_automaton(const Formula& formula, AutomatonFormat format, bool endless);

}  // namespace semplan
