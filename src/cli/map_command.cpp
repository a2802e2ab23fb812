#include <fmt/core.h>

#include "cli/commands.hpp"
#include "cli/output.hpp"
#include "io/log_reader.hpp"
#include "io/run_file.hpp"
#include "mapping/intake.hpp"
#include "mapping/mapper.hpp"

namespace semplan::cli {

int map_command(const Files& files, const std::string& log) {
  const Output output(files.output.value_or("-"), {files.mission, log});
  const Mission mission = load_mission(files.mission);
  const Problem& problem = Problem::of(mission);
  Mapper mapper(problem);
  std::vector<std::string> warnings;
  std::size_t readings = 0;
  read_log(problem, log, warnings, [&](std::span<const Sighting> sightings) {
    readings += sightings.size();
    mapper.fuse(sightings, {});
  });
  const std::vector<LandmarkBelief> landmarks = to_beliefs(problem, mapper.belief());
  warn(warnings);
  output.write(to_yaml(landmarks));
  output.tell(fmt::format("Fused {} into {}, and rejected {}.\n", count(readings, "reading"),
                          count(landmarks.size(), "landmark"), count(mapper.state.outliers, "outlier")));
  return kDone;
}

}  // namespace semplan::cli
