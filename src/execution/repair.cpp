#include "execution/repair.hpp"

#include "execution/review.hpp"

namespace semplan {
namespace {

constexpr std::size_t kLongestWait = 8;  // Steps. After more than this, another viewpoint is likely to be better.

}  // namespace

std::optional<Course> repair_by_waiting(LiveMission& mission, const Replanner& replanner, const Course& course) {
  std::vector<Index> stand;
  for (Index robot = 0; robot < mission.problem.robots.size(); ++robot)
    stand.push_back(replanner.steering(robot).rest());
  if (contains(stand, kNone)) return std::nullopt;
  Course mended{Course::Purpose::Task,
                Script(kLongestWait, stand),
                {},
                0,
                mission.problem.starts(),
                false,
                course.cautious,
                true};
  mended.milestones = rehearse(mission, mended.script).milestones;
  const auto met = std::find(mended.milestones.begin(), mended.milestones.end(), true);
  if (met == mended.milestones.end()) return std::nullopt;
  mended.milestones.erase(met + 1, mended.milestones.end());
  mended.script.resize(mended.milestones.size());
  mended.script.insert(mended.script.end(), course.rest().begin(), course.rest().end());
  mended.milestones.insert(mended.milestones.end(),
                           course.milestones.begin() + static_cast<std::ptrdiff_t>(course.taken),
                           course.milestones.end());
  return rehearse_leniently(mission, mended).accomplishes ? std::optional(std::move(mended)) : std::nullopt;
}

}  // namespace semplan
