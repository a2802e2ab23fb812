#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

namespace semplan {

/// The output function of SplitMix64 (Steele, Lea and Flood, 2014).
constexpr std::uint64_t scramble(std::uint64_t x) {
  x = (x ^ (x >> 30U)) * 0xbf58476d1ce4e5b9U;
  x = (x ^ (x >> 27U)) * 0x94d049bb133111ebU;
  return x ^ (x >> 31U);
}

constexpr std::uint64_t bits_of(double value) { return std::bit_cast<std::uint64_t>(value); }

/// Hashes integers, in order.
template <class... Integers>
constexpr std::uint64_t hash_of(Integers... values) {
  std::uint64_t hash = 0;
  ((hash = scramble(hash + 0x9e3779b97f4a7c15U + static_cast<std::uint64_t>(values))), ...);
  return hash;
}

/// The index of the cell that holds `value`, on a line of cells `1 / per_unit` wide.
inline std::int64_t cell_index(double value, double per_unit) {
  const double scaled = value * per_unit;
  const auto truncated = static_cast<std::int64_t>(scaled);
  return truncated - static_cast<std::int64_t>(scaled < static_cast<double>(truncated));
}

/// An insert-only hash table in one array, for the inner loops where a node for each entry costs too much.
template <class Value>
class FlatMap {
 public:
  [[nodiscard]] const Value* find(std::uint64_t key) const {
    if (slots_.empty()) return nullptr;
    const Slot& slot = slots_[position(key)];
    return slot.epoch == epoch_ ? &slot.value : nullptr;
  }

  /// Returns the key's value, valid until the next insertion, and whether it is new.
  std::pair<Value&, bool> insert(std::uint64_t key, Value value) {
    if (2 * size_ >= slots_.size()) grow();
    Slot& slot = slots_[position(key)];
    const bool fresh = slot.epoch != epoch_;
    if (fresh) {
      slot = {key, epoch_, value};
      ++size_;
    }
    return {slot.value, fresh};
  }

  /// Takes constant time.
  void clear() {
    size_ = 0;
    if (++epoch_ == 0) *this = {};
  }

  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] std::size_t bytes() const { return slots_.size() * sizeof(Slot); }

 private:
  struct Slot {
    std::uint64_t key = 0;
    std::uint32_t epoch = 0;
    Value value{};
  };

  [[nodiscard]] std::size_t position(std::uint64_t key) const {
    const std::size_t mask = slots_.size() - 1;
    std::size_t i = scramble(key) & mask;
    while (slots_[i].epoch == epoch_ && slots_[i].key != key) i = (i + 1) & mask;
    return i;
  }

  void grow() {
    const auto old = std::exchange(slots_, std::vector<Slot>(slots_.empty() ? 64 : 2 * slots_.size()));
    for (const Slot& slot : old) {
      if (slot.epoch == epoch_) slots_[position(slot.key)] = slot;
    }
  }

  std::vector<Slot> slots_;
  std::size_t size_ = 0;
  std::uint32_t epoch_ = 1;
};

}  // namespace semplan
