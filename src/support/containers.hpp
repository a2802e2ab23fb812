#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <limits>
#include <queue>
#include <utility>
#include <vector>

namespace semplan {

/// A position in one of the flat arrays.
using Index = std::uint32_t;
constexpr Index kNone = std::numeric_limits<Index>::max();
constexpr double kInfinity = std::numeric_limits<double>::infinity();

template <class Container>
Index count_of(const Container& items) {
  return static_cast<Index>(items.size());
}

template <class Container, class T>
bool contains(const Container& items, const T& item) {
  return std::find(items.begin(), items.end(), item) != items.end();
}

template <class Container, class Test>
bool any_of(const Container& items, Test test) {
  return std::any_of(items.begin(), items.end(), test);
}

template <class Container, class Test>
bool all_of(const Container& items, Test test) {
  return std::all_of(items.begin(), items.end(), test);
}

template <class T>
void add_once(std::vector<T>& items, const T& item) {
  if (!contains(items, item)) items.push_back(item);
}

template <class T>
void sort_unique(std::vector<T>& items) {
  std::sort(items.begin(), items.end());
  items.erase(std::unique(items.begin(), items.end()), items.end());
}

/// An item with its rank. Ties go by index, so no order depends on the standard library.
using Ranked = std::pair<double, Index>;
using RankedQueue = std::priority_queue<Ranked, std::vector<Ranked>, std::greater<>>;

}  // namespace semplan
