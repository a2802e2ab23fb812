#include <fmt/core.h>

#include "cli/commands.hpp"
#include "cli/picture.hpp"
#include "io/result_reader.hpp"
#include "semplan/view.hpp"
#include "support/text.hpp"

namespace semplan::cli {

int view_command(const Files& files, const std::optional<std::string>& result, std::optional<double> seconds) {
  const std::string path =
      files.output.value_or(std::filesystem::path(result.value_or(files.mission)).stem().string() + ".html");
  const Picture picture(path, {files.mission, result.value_or("")}, seconds);
  const Mission mission = load_mission(files.mission);
  try {
    if (result) std::visit([&](const auto& outcome) { picture.draw(mission, outcome); }, load_result(*result));
    if (!result) picture.draw(mission);
  } catch (const Mismatch& mismatch) {
    fmt::print(stderr, "{}: {}\n", printable(*result), mismatch.what());
    return kRefused;
  }
  return kDone;
}

}  // namespace semplan::cli
