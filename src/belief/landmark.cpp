#include "belief/landmark.hpp"

#include <fmt/core.h>

namespace semplan {

Symmetric floor_under(const Symmetric& covariance, double bias) {
  if (bias == 0) return {};
  return covariance.with_eigenvalues([&](double variance) { return std::min((1 - 1e-6) * variance, square(bias)); });
}

std::optional<std::string> complete_classes(Landmark& landmark, std::size_t classes) {
  double total = 0;
  for (const auto& entry : landmark.named_classes) total += entry.second;
  if (const std::size_t omitted = classes - landmark.named_classes.size(); omitted > 0) {
    if (total > 1 + 1e-9) return fmt::format("the probabilities add up to {:g}; keep their sum at 1 or less", total);
    landmark.other_classes = std::max(1 - total, 0.0) / static_cast<double>(omitted);
  } else if (classes > 0) {
    if (std::abs(total - 1) > 0.01 + 1e-9) {
      return fmt::format("it lists every class, and they add up to {:g}; make that 1, or declare another class", total);
    }
    for (auto& entry : landmark.named_classes) entry.second /= total;
  }
  return std::nullopt;
}

}  // namespace semplan
