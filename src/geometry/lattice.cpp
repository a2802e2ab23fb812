#include <array>
#include <utility>

#include "geometry/roadmap.hpp"

namespace semplan {
namespace {

constexpr double kCoarsestCells = 16000;
constexpr int kNudges = 5;  // Along each side of a cell.
// Opposite directions are four apart.
constexpr std::array<std::array<int, 2>, 8> kNeighbours{
    {{1, 0}, {1, 1}, {0, 1}, {-1, 1}, {-1, 0}, {-1, -1}, {0, -1}, {1, -1}}};

/// One node in each square cell, joined to its eight neighbours. Nodes and links are tested when first asked for.
/// A node moves off a blocked centre, so that doors much narrower than a cell are still found.
class Lattice final : public Roadmap {
 public:
  Lattice(FreeSpace free_space, int detail, Budget& budget) : Roadmap(std::move(free_space), budget) {
    const Vec2 size = frame().size;
    side_ = std::max(std::sqrt(size.x * size.y / kCoarsestCells), std::max(size.x, size.y) / kCoarsestCells);
    side_ = std::ldexp(side_, -detail);
    if (const double pixel = space().workspace->occupancy().resolution; pixel > 0) {
      side_ = side_ >= pixel ? pixel * std::round(side_ / pixel) : pixel / (detail == 0 ? 1 : 2);
    }
    columns_ = static_cast<int>(std::ceil(size.x / side_ - 1e-6));
    rows_ = static_cast<int>(std::ceil(size.y / side_ - 1e-6));
    cells_.resize(static_cast<std::size_t>(columns_) * rows_);
  }

  [[nodiscard]] bool taut() const override { return false; }
  Index size() override { return count_of(cells_); }
  [[nodiscard]] std::size_t bytes() const override { return cells_.size() * sizeof(Cell); }

  [[nodiscard]] Vec2 position(Index node) const override {
    return place(static_cast<int>(node) % columns_, static_cast<int>(node) / columns_, cells_[node].nudge);
  }

  std::span<const Link> links(Index node) override {
    const int column = static_cast<int>(node) % columns_;
    const int row = static_cast<int>(node) / columns_;
    Cell& cell = cells_[node];
    const Vec2 here = place(column, row, cell.nudge);
    links_.clear();
    for (unsigned k = 0; k < 8; ++k) {
      const Index other = free_node(column + kNeighbours[k][0], row + kNeighbours[k][1]);
      if (other == kNone) continue;
      Cell& neighbour = cells_[other];
      const Vec2 there = place(column + kNeighbours[k][0], row + kNeighbours[k][1], neighbour.nudge);
      if ((cell.tested >> k & 1U) == 0) {
        const bool open =
            (cell.state == State::Roomy && neighbour.state == State::Roomy && space().allowed.covers(here, there)) ||
            space().passage(here, there);
        cell.record(k, open);
        neighbour.record((k + 4) % 8, open);
      }
      if ((cell.open >> k & 1U) != 0) links_.push_back({other, static_cast<float>(distance(here, there))});
    }
    return links_;
  }

  std::span<const Index> exits(Vec2 p) override {
    const Vec2 local = (1 / side_) * frame().to_local(p);
    exits_.clear();
    for (int row = -2; row <= 2; ++row) {
      for (int column = -2; column <= 2; ++column) {
        const Index node = free_node(static_cast<int>(local.x) + column, static_cast<int>(local.y) + row);
        if (node != kNone) exits_.push_back(node);
      }
    }
    return exits_;
  }

 private:
  /// No obstacle can stand between two neighbours that are both Roomy.
  enum class State : std::uint8_t { Unknown, Blocked, Free, Roomy };

  struct Cell {
    State state = State::Unknown;
    std::uint8_t nudge = kNudges * kNudges / 2;
    std::uint8_t tested = 0;
    std::uint8_t open = 0;

    void record(unsigned link, bool is_open) {
      tested |= 1U << link;
      open |= (is_open ? 1U : 0U) << link;
    }
  };

  [[nodiscard]] const Frame& frame() const { return space().workspace->bounds(); }

  [[nodiscard]] Vec2 place(int column, int row, int nudge) const {
    const int across = nudge % kNudges;
    const int up = nudge / kNudges;
    return frame().to_world(side_ * Vec2{column + (across + 0.5) / kNudges, row + (up + 0.5) / kNudges});
  }

  Index free_node(int column, int row) {
    if (column < 0 || column >= columns_ || row < 0 || row >= rows_) return kNone;
    const auto node = static_cast<Index>(row * columns_ + column);
    if (cells_[node].state == State::Unknown) survey(column, row, cells_[node]);
    return cells_[node].state == State::Blocked ? kNone : node;
  }

  void survey(int column, int row, Cell& cell) {
    budget().spend(2);
    const Workspace& workspace = *space().workspace;
    const Vec2 centre = place(column, row, cell.nudge);
    const double reach = 0.71 * side_;
    if (workspace.fits(centre, space().radius + reach) && space().allowed.covers(centre)) {
      cell.state = State::Roomy;
    } else if (space().holds(centre)) {
      cell.state = State::Free;
    } else if (space().radius > reach && !workspace.fits(centre, space().radius - reach)) {
      cell.state = State::Blocked;
    } else {
      cell.state = nudge(column, row, cell) ? State::Free : State::Blocked;
    }
  }

  /// Moves the node to the free sample that is nearest the middle of all the free ones.
  bool nudge(int column, int row, Cell& cell) {
    budget().spend(kNudges * kNudges / 2);
    std::array<int, static_cast<std::size_t>(kNudges) * kNudges> free{};
    int count = 0;
    Vec2 sum;
    for (int sample = 0; sample < kNudges * kNudges; ++sample) {
      if (!space().holds(place(column, row, sample))) continue;
      free[count++] = sample;
      sum = sum + place(column, row, sample);
    }
    if (count == 0) return false;
    const Vec2 middle = (1.0 / count) * sum;
    cell.nudge = static_cast<std::uint8_t>(*std::min_element(free.begin(), free.begin() + count, [&](int a, int b) {
      return norm2(place(column, row, a) - middle) < norm2(place(column, row, b) - middle);
    }));
    return true;
  }

  double side_ = 1;
  int columns_ = 0;
  int rows_ = 0;
  std::vector<Cell> cells_;
  std::vector<Link> links_;
  std::vector<Index> exits_;
};

}  // namespace

std::unique_ptr<Roadmap> make_lattice(FreeSpace space, int detail, Budget& budget) {
  return std::make_unique<Lattice>(std::move(space), detail, budget);
}

}  // namespace semplan
