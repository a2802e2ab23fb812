#pragma once

#include <filesystem>
#include <functional>
#include <span>
#include <string>
#include <vector>

#include "mapping/hypothesis.hpp"

namespace semplan {

/// Reads a CSV log of measurements, and hands over the rows that share a time together. Throws InputError.
void read_log(const Problem& problem, const std::filesystem::path& file, std::vector<std::string>& warnings,
              const std::function<void(std::span<const Sighting>)>& take);

}  // namespace semplan
