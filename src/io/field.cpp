#include "io/field.hpp"

#include <fmt/core.h>

#include "semplan/error.hpp"
#include "support/text.hpp"

namespace semplan {
namespace {

using Kind = Document::Node::Kind;

std::vector<std::string> strings(std::initializer_list<std::string_view> words) { return {words.begin(), words.end()}; }

}  // namespace

std::string Field::locate(const std::string& message) const {
  return fmt::format("{}:{}: {}{}{}", document_->name(), line_, printable(path_), path_.empty() ? "" : ": ", message);
}

void Field::fail(const std::string& message) const { throw InputError(locate(message)); }

void Field::expected(std::string_view what) const {
  const std::string found = is_scalar() ? quote(node_->text)
                            : is_list() ? fmt::format("a list of {}", node_->children.size())
                                        : std::string(is_table() ? "a table" : "nothing");
  fail(fmt::format("found {}; write {}", found, what));
}

Field Field::child(std::size_t index) const {
  Field field = *this;
  field.node_ = node_->children[index];
  field.key_ = is_table() ? node_->children[index - 1] : nullptr;
  field.line_ = is_table() ? field.key_->line : field.node_->line;
  field.path_ += is_table() ? (path_.empty() ? "" : ".") + field.key() : fmt::format("[{}]", index);
  return field;
}

std::optional<Field> Field::find(std::string_view key) const {
  if (!is_table() && node_->kind != Kind::Null) expected("a table of keys and values");
  for (std::size_t i = 0; i < node_->children.size(); i += 2) {
    if (node_->children[i]->text == key) return child(i + 1);
  }
  return std::nullopt;
}

Field Field::at(std::string_view key) const {
  std::optional<Field> field = find(key);
  if (!field) fail(fmt::format("the key '{}' is missing; add it", key));
  return std::move(*field);
}

void Field::allow_keys(std::initializer_list<std::string_view> keys) const {
  for (const Field& entry : entries()) {
    if (contains(keys, entry.key())) continue;
    const bool fused = entry.key().find(':') != std::string::npos;
    entry.fail("unknown key; " + (fused ? "put a space after the colon" : suggest(entry.key(), strings(keys))));
  }
}

Field Field::one_of(std::initializer_list<std::string_view> keys) const {
  std::optional<Field> found;
  for (const std::string_view key : keys) {
    std::optional<Field> field = find(key);
    if (field && found) field->fail(fmt::format("it cannot go with '{}'; keep one of the two", found->key()));
    if (field) found = std::move(field);
  }
  if (!found) fail("a key is missing; add one of: " + list_names(strings(keys)));
  return std::move(*found);
}

std::vector<Field> Field::entries() const {
  if (!is_table() && node_->kind != Kind::Null) expected("a table of keys and values");
  std::vector<Field> fields;
  for (std::size_t i = 1; i < node_->children.size(); i += 2) fields.push_back(child(i));
  return fields;
}

std::vector<Field> Field::items() const {
  if (!is_list() && node_->kind != Kind::Null) expected("a list in square brackets");
  std::vector<Field> fields;
  for (std::size_t i = 0; i < node_->children.size(); ++i) fields.push_back(child(i));
  return fields;
}

const std::string& Field::text() const {
  if (!is_scalar()) expected("a name or a text, in quotes if need be");
  return node_->text;
}

std::size_t Field::choice(std::initializer_list<std::string_view> words) const {
  const auto* found = std::find(words.begin(), words.end(), text());
  if (found == words.end()) fail(fmt::format("{} is not known; {}", quote(text()), suggest(text(), strings(words))));
  return static_cast<std::size_t>(found - words.begin());
}

bool Field::boolean() const {
  const auto is = [&](std::initializer_list<std::string_view> words) {
    return is_scalar() && contains(words, node_->text);
  };
  if (is({"true", "True", "TRUE", "yes", "Yes", "on", "1"})) return true;
  if (!is({"false", "False", "FALSE", "no", "No", "off", "0"})) expected("true or false");
  return false;
}

double Field::any_number() const {
  const std::optional<double> value = is_scalar() ? parse_number(node_->text) : std::nullopt;
  if (!value) expected("a finite number such as 0.5, with a decimal point and no unit");
  return *value;
}

double Field::number() const {
  const double value = any_number();
  if (std::abs(value) > kLargestNumber) expected("a number between -1e9 and 1e9");
  return value;
}

double Field::positive() const {
  if (number() < 1e-30) expected("a number above 0");
  return number();
}

double Field::non_negative() const {
  if (number() < 0) expected("a number that is not negative");
  return number();
}

double Field::probability() const {
  const double value = number();
  if (value > 1 && value <= 100)
    expected(fmt::format("a probability from 0 to 1, so {:g} for {:g}%", value / 100, value));
  if (value < 0 || value > 1) expected("a probability from 0 to 1");
  return value;
}

std::uint64_t Field::whole(std::uint64_t least, std::uint64_t most) const {
  const double value = any_number();
  if (value != std::floor(value) || value < static_cast<double>(least) || value > static_cast<double>(most)) {
    expected(fmt::format("a whole number from {} to {}", least, most));
  }
  return static_cast<std::uint64_t>(value);
}

Vec2 Field::point() const {
  if (!is_list() || node_->children.size() != 2) expected("two numbers, as in [1.5, 2]");
  return {child(0).number(), child(1).number()};
}

Vec3 Field::place(bool spatial) const {
  const std::size_t size = is_list() ? node_->children.size() : 0;
  if (size == (spatial ? 2 : 3)) {
    fail(
        spatial
            ? "it has two numbers, but workspace.bounds has three; add a height, as in [1.5, 2, 0]"
            : "it has three numbers, but the workspace is planar; drop the last, or give workspace.bounds a third too");
  }
  if (!spatial) return lift(point(), 0);
  if (size != 3) expected("three numbers, as in [1.5, 2, 0]");
  return {child(0).number(), child(1).number(), child(2).number()};
}

Index Names::add(const std::string& name, const Field& place) {
  if (name.empty()) place.fail(fmt::format("a {} has an empty name; give it one", kind_));
  if (!index_.emplace(name, count_of(names_)).second)
    place.fail(fmt::format("{} {} is repeated; remove one", kind_, quote(name)));
  names_.push_back(name);
  return count_of(names_) - 1;
}

std::optional<Index> Names::lookup(const std::string& name) const {
  const auto found = index_.find(name);
  return found == index_.end() ? std::nullopt : std::optional(found->second);
}

Index Names::find(const std::string& name, const Field& place) const {
  const std::optional<Index> found = lookup(name);
  if (!found) place.fail(fmt::format("there is no {} {}; {}", kind_, quote(name), suggest(name, names_)));
  return *found;
}

void check_format(const Field& root) {
  const std::optional<Field> format = root.find("format");
  if (format && format->any_number() != 1) {
    format->fail(fmt::format("this release reads format 1, not {}; upgrade semplan", quote(format->text())));
  }
}

}  // namespace semplan
