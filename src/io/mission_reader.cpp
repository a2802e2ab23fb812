#include "io/mission_reader.hpp"

#include "io/files.hpp"

namespace semplan {
namespace {

constexpr std::string_view kNoFile = "<mission>";

Mission read_mission(const Document& document, const std::filesystem::path& folder) {
  const Field root(document);
  if (!root.is_table()) root.fail("this is not a mission; write keys such as time_step, workspace, robots and task");
  check_format(root);
  root.allow_keys({"format", "time_step", "workspace", "classes", "landmarks", "robot_types", "robots", "predicates",
                   "task", "always", "separation", "cost", "truth", "classifier"});
  MissionDraft draft;
  draft.problem.title = document.name() == kNoFile ? "mission" : std::filesystem::path(document.name()).stem().string();
  draft.problem.time_step = root.at("time_step").positive();
  if (const auto cost = root.find("cost")) {
    cost->allow_keys({"per_meter", "per_second"});
    if (const auto price = cost->find("per_meter")) draft.problem.prices.per_meter = price->non_negative();
    if (const auto price = cost->find("per_second")) draft.problem.prices.per_second = price->non_negative();
  }
  read_workspace(root, folder, draft);
  read_belief(root, draft);
  read_team(root, draft);
  read_logic(root, draft);
  Truth truth = read_truth(root, draft);
  return Problem::seal(std::move(draft.problem), std::move(truth));
}

}  // namespace

Mission Mission::load(const std::filesystem::path& file) {
  return read_mission(Document(read_file(file), file.string()), file.parent_path());
}

Mission Mission::parse(std::string_view text, const std::filesystem::path& folder) {
  return read_mission(Document(std::string(text), kNoFile), folder);
}

}  // namespace semplan
