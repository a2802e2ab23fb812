#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "semplan/error.hpp"
#include "semplan/extensions.hpp"

namespace semplan {

/// A validated mission. It never changes, is cheap to copy, and may be shared between threads.
class Mission {
 public:
  /// Reads a mission file. Throws InputError.
  static Mission load(const std::filesystem::path& file);

  /// Reads a mission from YAML or JSON text. A map that it names is looked for in `folder`. Throws InputError.
  static Mission parse(std::string_view text, const std::filesystem::path& folder = {});

  /// The same for a mission that refers to your own dynamics, sensors or predicates. It keeps copies of them.
  static Mission load(const std::filesystem::path& file, const Extensions& extensions);
  static Mission parse(std::string_view text, const std::filesystem::path& folder, const Extensions& extensions);

  /// What is legal in the mission but probably not meant.
  [[nodiscard]] const std::vector<std::string>& warnings() const;

 private:
  friend struct Problem;
  Mission() = default;
  std::shared_ptr<const struct Problem> problem_;
  std::shared_ptr<const struct Truth> truth_;
};

}  // namespace semplan
