#include "targets.hpp"

#include <stdexcept>

#include "../unit/missions.hpp"
#include "io/image.hpp"
#include "io/mission_reader.hpp"
#include "io/result_reader.hpp"
#include "logic/parser.hpp"
#include "semplan/view.hpp"

namespace semplan::fuzz {

void formula(std::string_view bytes) {
  std::vector<std::string> warnings;
  const std::string text = to_text(parse_formula(bytes, nullptr, &warnings));
  if (to_text(parse_formula(text)) != text) throw std::logic_error("the bracketed formula reads as another");
}

void mission(std::string_view bytes) { Mission::parse(bytes, "no such folder"); }

/// A plan or a run, which is also judged and drawn.
void plan(std::string_view bytes) {
  const Document document(std::string(bytes), "plan.json");
  std::visit([](const auto& result) { to_html(small_mission(), result); }, read_result(Field(document)));
}

/// PNG and BMP are stb's to decode.
void pgm(std::string_view bytes) {
  if (bytes.starts_with('P')) decode_image(bytes, "map.pgm");
}

void csv(std::string_view bytes) {
  const Document source("{file: landmarks.csv, sigma: 1}", "mission.yaml");
  MissionDraft draft;
  for (const char* kind : {"person", "pole"}) draft.classes.add(kind, Field(source));
  draft.problem.classes = draft.classes.all();
  read_landmark_text(std::string(bytes), "landmarks.csv", Field(source), draft);
}

}  // namespace semplan::fuzz
