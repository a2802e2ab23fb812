#include <fmt/core.h>

#include "io/mission_reader.hpp"

namespace semplan {
namespace {

Symmetric read_covariance(const Field& field) {
  if (field.key() == "sigma") return Symmetric::isotropic(square(field.positive()));
  const std::vector<Field> rows = field.items();
  if (rows.size() != 2 || !rows[0].is_list()) field.fail("write two rows of two numbers, as in [[0.2, 0], [0, 0.1]]");
  const Vec2 top = rows[0].point();
  const Vec2 bottom = rows[1].point();
  if (std::abs(top.y - bottom.x) > 1e-6 * std::sqrt(std::abs(top.x * bottom.y))) {
    field.fail(fmt::format("it is not symmetric: {:g} and {:g} differ; make them equal", top.y, bottom.x));
  }
  const Symmetric covariance{top.x, (top.y + bottom.x) / 2, bottom.y};
  if (std::min(covariance.xx, covariance.yy) < 1e-60 ||
      covariance.determinant() <= 1e-14 * covariance.xx * covariance.yy) {
    field.fail("it is not positive definite; both variances must be above 0, and their product above xy squared");
  }
  return covariance;
}

void read_class(const std::optional<Field>& field, const Names& classes, Landmark& landmark) {
  double total = 0;
  if (field && field->is_scalar()) {
    landmark.named_classes.emplace_back(classes.find(*field), 1);
    return;
  }
  for (const Field& entry : field ? field->entries() : std::vector<Field>{}) {
    total += landmark.named_classes.emplace_back(classes.find(entry.key(), entry), entry.probability()).second;
  }
  const std::size_t omitted = classes.all().size() - landmark.named_classes.size();
  if (omitted > 0) {
    if (total > 1 + 1e-9)
      field->fail(fmt::format("the probabilities add up to {:g}; keep their sum at 1 or less", total));
    landmark.other_classes = std::max(1 - total, 0.0) / static_cast<double>(omitted);
  } else if (!landmark.named_classes.empty()) {
    if (std::abs(total - 1) > 0.01 + 1e-9) {
      field->fail(
          fmt::format("it lists every class, and they add up to {:g}; make that 1, or declare another class", total));
    }
    for (auto& entry : landmark.named_classes) entry.second /= total;
  }
}

}  // namespace

void read_belief(const Field& root, MissionDraft& draft) {
  if (const auto classes = root.find("classes")) {
    for (const Field& item : classes->items()) draft.classes.add(item.text(), item);
  }
  draft.problem.classes = draft.classes.all();
  const std::optional<Field> landmarks = root.find("landmarks");
  for (const Field& entry : landmarks ? landmarks->entries() : std::vector<Field>{}) {
    entry.allow_keys({"mean", "covariance", "sigma", "class", "radius"});
    draft.landmarks.add(entry.key(), entry);
    Landmark& landmark = draft.problem.landmarks.emplace_back();
    landmark.name = entry.key();
    landmark.mean = entry.at("mean").point();
    landmark.covariance = read_covariance(entry.one_of({"covariance", "sigma"}));
    if (const auto radius = entry.find("radius")) landmark.radius = radius->non_negative();
    read_class(entry.find("class"), draft.classes, landmark);
  }
}

}  // namespace semplan
