#include "io/automaton_writer.hpp"

#include <fmt/core.h>

#include <unordered_map>

#include "io/json_text.hpp"
#include "logic/cover.hpp"
#include "logic/dfa.hpp"
#include "semplan/error.hpp"
#include "support/text.hpp"

namespace semplan {
namespace {

constexpr std::uint64_t kMostWork = 150'000'000;
constexpr std::size_t kMostBytes = std::size_t{512} << 20U;

/// Graphviz reads HTML entities even in plain labels, so an ampersand that could start one is itself escaped.
std::string dot_label(std::string_view text) {
  std::string out;
  for (std::size_t i = 0; i < text.size(); ++i) {
    out += text[i];
    if (text[i] == '&' && !text.substr(i + 1).starts_with(' ')) out += "amp;";
  }
  return double_quote(out);
}

class Writer {
 public:
  Writer(const Dfa& dfa, std::vector<std::string> names, AutomatonFormat format)
      : graph_(dfa), names_(std::move(names)), format_(format) {
    for (const std::string& name : names_) {
      letters_.push_back(format == AutomatonFormat::Hoa ? std::to_string(letters_.size()) : spell_name(name));
    }
  }

  std::string json() {
    std::string accepting;
    for (Index state = 0; state < size(); ++state) {
      if (graph_.accepting[state]) accepting += fmt::format("{}{}", accepting.empty() ? "" : ", ", state);
    }
    out_ = fmt::format(R"({{"states": {}, "initial": 0, "accepting": [{}], "edges": [)", size(), accepting);
    for (const DfaGraph::Edge& edge : graph_.edges) {
      add(fmt::format("{}\n  {{\"from\": {}, \"to\": {}, \"when\": {}}}", &edge == graph_.edges.data() ? "" : ",",
                      edge.from, edge.to, guard(edge)));
    }
    return std::move(out_) + "\n]}\n";
  }

  std::string hoa(const std::string& title) {
    out_ = fmt::format("HOA: v1\nname: {}\nStates: {}\n{}AP: {}", double_quote(title), size(),
                       size() > 0 ? "Start: 0\n" : "", names_.size());
    for (const std::string& name : names_) out_ += " " + double_quote(name);
    out_ +=
        "\nacc-name: Buchi\nAcceptance: 1 Inf(0)\nproperties: trans-labels explicit-labels state-acc deterministic\n";
    out_ += "/* It reads finite traces, and accepts one that ends in a state marked {0}. */\n--BODY--\n";
    auto edge = graph_.edges.begin();
    for (Index state = 0; state < size(); ++state) {
      add(fmt::format("State: {}{}\n", state, graph_.accepting[state] ? " {0}" : ""));
      for (; edge != graph_.edges.end() && edge->from == state; ++edge)
        add(fmt::format("[{}] {}\n", guard(*edge), edge->to));
    }
    return std::move(out_) + "--END--\n";
  }

  std::string dot() {
    out_ = "digraph automaton {\n  rankdir=LR;\n  node [shape=circle];\n";
    if (size() > 0) out_ += "  start [shape=none, label=\"\"];\n  start -> 0;\n";
    for (Index state = 0; state < size(); ++state) {
      if (graph_.accepting[state]) add(fmt::format("  {} [shape=doublecircle];\n", state));
    }
    for (const DfaGraph::Edge& edge : graph_.edges)
      add(fmt::format("  {} -> {} [label={}];\n", edge.from, edge.to, guard(edge)));
    return std::move(out_) + "}\n";
  }

 private:
  [[nodiscard]] Index size() const { return count_of(graph_.state_of); }

  void add(const std::string& text) {
    if (out_.size() > kMostBytes) throw TooLarge("the automaton takes more than 512 MB to print");
    out_ += text;
  }

  /// The edge's guard, quoted as the format needs.
  const std::string& guard(const DfaGraph::Edge& edge) {
    const auto [entry, fresh] = guards_.try_emplace(edge.guard);
    std::string& text = entry->second;
    if (!fresh) return text;
    for (const Cube& cube : irredundant_cover(graph_.guards, edge.guard)) {
      text += text.empty() ? "" : " | ";
      for (const CubeLiteral& literal : cube) {
        text += fmt::format("{}{}{}", &literal == cube.data() ? "" : " & ", literal.positive ? "" : "!",
                            letters_[literal.variable]);
      }
    }
    if (text.empty()) text = format_ == AutomatonFormat::Hoa ? "t" : "true";
    if (format_ != AutomatonFormat::Hoa) text = format_ == AutomatonFormat::Json ? json_string(text) : dot_label(text);
    return text;
  }

  DfaGraph graph_;
  std::vector<std::string> names_;
  AutomatonFormat format_;
  std::vector<std::string> letters_;
  std::unordered_map<Diagram::Id, std::string> guards_;
  std::string out_;
};

}  // namespace

std::string write_automaton(const Formula& formula, AutomatonFormat format) {
  const std::vector<std::string> names = names_in(formula);
  std::unordered_map<std::string, Index> atoms;
  for (const std::string& name : names) atoms.emplace(name, count_of(atoms));
  Terms terms;
  const Term root = terms.translate(formula, [&](const std::string& name) { return terms.literal(atoms.at(name)); });
  Budget budget = Budget().share(kMostWork);
  try {
    Writer writer(minimal_dfa(terms, root, count_of(names), budget), names, format);
    if (format == AutomatonFormat::Hoa) return writer.hoa(to_text(formula));
    return format == AutomatonFormat::Json ? writer.json() : writer.dot();
  } catch (const TooLarge& error) {
    throw InputError(
        fmt::format("the whole automaton is too large to print ({}); print a part of the formula. "
                    "Planning and --trace do not need it",
                    error.what()));
  }
}

}  // namespace semplan
