#pragma once

#include <cstdint>
#include <deque>
#include <string>
#include <string_view>
#include <vector>

namespace semplan {

/// A parsed YAML or JSON text that remembers where everything stood. Aliases and merge keys are resolved.
class Document {
 public:
  struct Node {
    enum class Kind : std::uint8_t { Null, Scalar, List, Table };

    Kind kind = Kind::Null;
    bool quoted = false;
    std::uint32_t line = 1;
    std::uint32_t weight = 1;  ///< Its number of nodes, with aliases spelt out.
    std::string text;
    std::vector<const Node*> children;  ///< A table's are key, value, key, value.
  };

  /// `name` is the file's, for messages. Throws InputError.
  Document(std::string bytes, std::string_view name);
  Document(const Document&) = delete;
  Document& operator=(const Document&) = delete;
  ~Document() = default;

  [[nodiscard]] const Node& root() const { return *root_; }
  [[nodiscard]] const std::string& name() const { return name_; }

 private:
  std::string name_;
  std::deque<Node> nodes_;
  const Node* root_ = nullptr;
};

}  // namespace semplan
