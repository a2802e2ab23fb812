#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <span>
#include <vector>

#include "support/containers.hpp"

namespace semplan {

/// A growing array of rows of one width. Rows never move, so growth neither copies them nor doubles the memory.
template <class T>
class Rows {
 public:
  explicit Rows(std::size_t width = 1)
      : width_(width), shift_(std::bit_width(kBlockBytes / (2 * sizeof(T) * std::max<std::size_t>(width, 1)))) {}

  std::span<T> operator[](Index row) { return {blocks_[row >> shift_].data() + offset(row), width_}; }
  std::span<const T> operator[](Index row) const { return {blocks_[row >> shift_].data() + offset(row), width_}; }

  Index append(std::span<const T> row) {
    if (size_ >> shift_ == blocks_.size()) blocks_.emplace_back().reserve(width_ << shift_);
    blocks_.back().insert(blocks_.back().end(), row.begin(), row.end());
    return size_++;
  }

  void clear() { *this = Rows(width_); }
  [[nodiscard]] Index size() const { return size_; }
  [[nodiscard]] std::size_t bytes() const { return size_ * width_ * sizeof(T); }

 private:
  static constexpr std::size_t kBlockBytes = 1U << 16U;

  [[nodiscard]] std::size_t offset(Index row) const { return (row & ((1U << shift_) - 1)) * width_; }

  std::size_t width_;
  std::size_t shift_;
  Index size_ = 0;
  std::vector<std::vector<T>> blocks_;
};

}  // namespace semplan
