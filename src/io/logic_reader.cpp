#include <fmt/core.h>

#include <numeric>

#include "io/mission_reader.hpp"
#include "logic/parser.hpp"
#include "mission/letters.hpp"
#include "support/text.hpp"

namespace semplan {
namespace {

using Declared = std::unordered_set<std::string>;

Formula read_formula(const Field& field, const Declared& declared, Problem& problem) {
  const std::string& text = field.text();
  if (declared.contains(text)) return {Formula::Op::Name, text, {}};  // YAML takes the quotes off a lone name.
  try {
    std::vector<std::string> warnings;
    Formula formula = parse_formula(text, &declared, &warnings);
    for (const std::string& warning : warnings) problem.warnings.push_back(field.locate(warning));
    return formula;
  } catch (const InputError& error) {
    field.fail(error.what());
  }
}

Who read_who(const Field& predicate, const Names& robots) {
  const Field field = predicate.one_of({"robot", "all", "any"});
  if (field.key() == "robot") return {{robots.find(field)}, false, false};
  Who who{{}, field.key() == "any", field.is_scalar()};
  if (field.is_scalar()) {
    if (field.text() != "robots")
      field.fail("write a list of robots in square brackets, or the word robots for all of them");
    who.robots.resize(robots.all().size());
    std::iota(who.robots.begin(), who.robots.end(), 0);
    return who;
  }
  for (const Field& item : field.items()) who.robots.push_back(robots.find(item));
  if (who.robots.empty()) field.fail("the list is empty; name a robot");
  sort_unique(who.robots);
  return who;
}

Classified read_classified(const Field& entry, const MissionDraft& draft) {
  const Index landmark = draft.landmarks.find(entry.at("classified"));
  if (draft.classes.all().empty()) entry.at("classified").fail("the mission has no classes; list them under 'classes'");
  if (const Field kind = entry.one_of({"class", "entropy_bits"}); kind.key() == "class") {
    entry.allow_keys({"classified", "class", "probability"});
    return {landmark, draft.classes.find(kind), entry.at("probability").probability()};
  }
  entry.allow_keys({"classified", "entropy_bits"});
  return {landmark, kNone, entry.at("entropy_bits").positive()};
}

Relation read_between(const Field& entry, const MissionDraft& draft) {
  entry.allow_keys({"between", "within"});
  Relation relation;
  for (const Field& item : entry.at("between").items()) relation.robots.push_back(draft.robots.find(item));
  if (relation.robots.size() != 2 || relation.robots[0] == relation.robots[1])
    entry.at("between").fail("name two different robots, as in [rover, drone]");
  relation.within = entry.at("within").positive();
  return relation;
}

Relation read_custom(const Field& entry, const MissionDraft& draft) {
  entry.allow_keys({"custom", "robots", "landmarks"});
  Relation relation;
  relation.function = entry.at("custom").text();
  const auto function = draft.extensions.predicates.find(relation.function);
  if (function == draft.extensions.predicates.end() || !function->second) {
    std::vector<std::string> known;
    for (const auto& given : draft.extensions.predicates) known.push_back(given.first);
    entry.at("custom").fail(fmt::format(
        "no function {} was given; {}", quote(relation.function),
        known.empty() ? "load the mission from C++ or Python, and pass it in" : suggest(relation.function, known)));
  }
  relation.custom = std::make_shared<const CustomPredicate>(function->second);
  if (const auto robots = entry.find("robots")) {
    for (const Field& item : robots->items()) relation.robots.push_back(draft.robots.find(item));
  }
  if (const auto landmarks = entry.find("landmarks")) {
    if (draft.problem.endless && !landmarks->items().empty())
      landmarks->fail(
          "nothing can tell what a function makes of covariances that shrink for ever; drop this, or 'endless'");
    for (const Field& item : landmarks->items()) relation.landmarks.push_back(draft.landmarks.find(item));
  }
  if (relation.robots.empty() && relation.landmarks.empty())
    entry.fail("it speaks of nothing; list its 'robots' or 'landmarks'");
  return relation;
}

Predicate read_predicate(const Field& entry, MissionDraft& draft, const Declared& declared) {
  if (!entry.is_table()) return {entry.key(), read_formula(entry, declared, draft.problem)};
  entry.allow_keys({"robot", "all", "any", "near", "near_class", "within", "probability", "robust", "localized", "det",
                    "sigma", "inside", "classified", "class", "entropy_bits", "between", "custom", "robots",
                    "landmarks"});
  const Field form = entry.one_of({"near", "near_class", "localized", "inside", "classified", "between", "custom"});
  if (form.key() == "classified") return {entry.key(), read_classified(entry, draft)};
  if (form.key() == "between") return {entry.key(), read_between(entry, draft)};
  if (form.key() == "custom") return {entry.key(), read_custom(entry, draft)};
  if (form.key() == "localized") {
    entry.allow_keys({"localized", "det", "sigma"});
    const Field limit = entry.one_of({"det", "sigma"});
    return {entry.key(), Localized{draft.landmarks.find(form), limit.positive(), limit.key() == "sigma"}};
  }
  if (form.key() == "inside") {
    entry.allow_keys({"robot", "all", "any", "inside"});
    return {entry.key(), Inside{read_who(entry, draft.robots), draft.regions.find(form)}};
  }
  entry.allow_keys({"robot", "all", "any", form.key(), "within", "probability", "robust"});
  Near near{read_who(entry, draft.robots),         kNone, kNone, entry.at("within").positive(),
            entry.at("probability").probability(), {}};
  if (near.probability < 1e-6) entry.at("probability").fail("it would hold everywhere; use at least 1e-6");
  if (form.key() == "near") near.landmark = draft.landmarks.find(form);
  if (form.key() == "near_class") near.kind = draft.classes.find(form);
  const std::optional<Field> robust = entry.find("robust");
  near.odds = {robust && robust->boolean() ? Odds::Kind::Least : Odds::Kind::Gaussian, draft.problem.spatial()};
  return {entry.key(), near};
}

/// A robust predicate takes the bound that is safe for the way in which the mission uses it.
void bound_hazards_from_above(const std::vector<Field>& entries, Problem& problem) {
  const auto is_robust = [](const Predicate& predicate) {
    const auto* near = std::get_if<Near>(&predicate.form);
    return near != nullptr && near->odds.kind != Odds::Kind::Gaussian;
  };
  if (!any_of(problem.predicates, is_robust)) return;
  Letters letters(problem);
  const Roles roles = letters.roles({letters.translate(problem.task), letters.translate(problem.always)});
  for (const Index index : roles.feared) {
    if (!is_robust(problem.predicates[index])) continue;
    if (contains(roles.wanted, index)) {
      entries[index].at("robust").fail(
          "the mission needs this predicate both true and false, and no one bound is safe for both; declare one for "
          "the goal and one for the hazard");
    }
    std::get<Near>(problem.predicates[index].form).odds.kind = Odds::Kind::Most;
  }
}

/// Follows definitions, to find those that refer to each other, nest too deeply or speak of time.
class Expansion {
 public:
  struct Shape {
    int depth = 0;
    bool temporal = false;
  };

  explicit Expansion(const Problem& problem) : problem_(problem), shapes_(problem.predicates.size()) {}

  Shape of(const Formula& formula, const Field& place, int above = 0) {
    Shape shape{0, formula.is_temporal_operator()};
    if (above > kMaxFormulaDepth) fail_for_depth(place);
    if (formula.op == Formula::Op::Name) shape = of_name(formula.name, place, above);
    for (const Formula& operand : formula.operands) {
      const Shape inner = of(operand, place, above + 1);
      shape = {std::max(shape.depth, inner.depth + 1), shape.temporal || inner.temporal};
    }
    if (above + shape.depth > kMaxFormulaDepth) fail_for_depth(place);
    return shape;
  }

 private:
  Shape of_name(const std::string& name, const Field& place, int above) {
    const Index index = problem_.predicate_index.at(name);
    const auto* definition = std::get_if<Formula>(&problem_.predicates[index].form);
    if (definition == nullptr || shapes_[index]) return shapes_[index].value_or(Shape{});
    if (const auto first = std::find(open_.begin(), open_.end(), name); first != open_.end()) {
      place.fail(fmt::format("these definitions refer to each other in a circle: {}; break it",
                             list_names({first, open_.end()})));
    }
    open_.push_back(name);
    const Shape inner = of(*definition, place, above + 1);
    open_.pop_back();
    return shapes_[index].emplace(Shape{inner.depth + 1, inner.temporal});
  }

  [[noreturn]] static void fail_for_depth(const Field& place) {
    place.fail(fmt::format("with its definitions the formula nests more than {} deep; flatten it", kMaxFormulaDepth));
  }

  const Problem& problem_;
  std::vector<std::optional<Shape>> shapes_;
  std::vector<std::string> open_;
};

}  // namespace

void read_logic(const Field& root, MissionDraft& draft) {
  Problem& problem = draft.problem;
  const std::optional<Field> section = root.find("predicates");
  const std::vector<Field> entries = section ? section->entries() : std::vector<Field>{};
  Declared declared;
  for (const Field& entry : entries) declared.insert(entry.key());
  for (const Field& entry : entries) problem.define(read_predicate(entry, draft, declared));
  Expansion expansion(problem);
  for (const Field& entry : entries) expansion.of({Formula::Op::Name, entry.key(), {}}, entry);

  problem.task = read_formula(root.at("task"), declared, problem);
  expansion.of(problem.task, root.at("task"));
  if (const auto always = root.find("always")) {
    problem.always = read_formula(*always, declared, problem);
    if (expansion.of(problem.always, *always).temporal) {
      always->fail(
          "it holds at every time, so it takes no temporal operator; drop that, or move the formula to 'task'");
    }
  }
  bound_hazards_from_above(entries, problem);
}

}  // namespace semplan
