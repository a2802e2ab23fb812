#pragma once

#include <optional>
#include <string>

#include "io/automaton_writer.hpp"
#include "semplan/planner.hpp"

namespace semplan::cli {

constexpr int kDone = 0;
constexpr int kRefused = 1;  ///< No plan, or a rejected plan or trace.
constexpr int kBadInput = 2;

// Each returns the exit status, or throws InputError.
int plan_command(const std::string& mission_file, const std::optional<std::string>& output, PlanOptions options);
int check_command(const std::string& mission_file, const std::optional<std::string>& plan_file);
int automaton_command(const std::string& formula, AutomatonFormat format);
int trace_command(const std::string& formula, const std::string& trace);

}  // namespace semplan::cli
