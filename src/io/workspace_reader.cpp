#include "io/map_reader.hpp"
#include "io/mission_reader.hpp"

namespace semplan {
namespace {

Frame read_bounds(const Field& field) {
  const std::vector<Field> corners = field.items();
  if (corners.size() != 2) field.fail("write the lowest and the highest corner: [[x0, y0], [x1, y1]]");
  const Vec2 size = corners[1].point() - corners[0].point();
  if (std::min(size.x, size.y) < 1e-6) {
    field.fail("the second corner must be above and to the right of the first: [[x0, y0], [x1, y1]]");
  }
  return {corners[0].point(), {1, 0}, size};
}

}  // namespace

Polygon read_polygon(const Field& field) {
  std::vector<Vec2> ring;
  for (const Field& item : field.items()) ring.push_back(item.point());
  if (const std::optional<std::string> flaw = tidy_ring(ring)) field.fail(*flaw);
  return Polygon(std::move(ring));
}

void read_workspace(const Field& root, const std::filesystem::path& folder, MissionDraft& draft) {
  const Field section = root.at("workspace");
  section.allow_keys({"bounds", "obstacles", "map", "unknown", "regions"});
  const Field extent = section.one_of({"map", "bounds"});
  const std::optional<Field> unknown = section.find("unknown");
  const bool unknown_is_free = unknown && unknown->choice({"free", "occupied", "obstacle"}) == 0;
  OccupancyMap map = extent.key() == "map" ? read_map(extent, folder, unknown_is_free, draft.problem.warnings)
                                           : OccupancyMap{read_bounds(extent), {}};
  std::vector<Polygon> obstacles;
  if (const auto list = section.find("obstacles")) {
    for (const Field& item : list->items()) obstacles.push_back(read_polygon(item));
  }
  draft.problem.workspace = Workspace(map.bounds, std::move(obstacles), std::move(map.cells));
  if (const auto regions = section.find("regions")) {
    for (const Field& entry : regions->entries()) {
      draft.regions.add(entry.key(), entry);
      draft.problem.regions.push_back({entry.key(), read_polygon(entry)});
    }
  }
}

}  // namespace semplan
