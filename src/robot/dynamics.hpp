#pragma once

#include <array>
#include <vector>

#include "geometry/vec.hpp"

namespace semplan {

using Control = std::array<double, 2>;

struct Motion {
  Pose end;
  Arc path;
};

/// How a robot moves: a finite set of controls, each held for one time step.
class Dynamics {
 public:
  Dynamics(std::vector<Control> controls, std::vector<double> speeds, double time_step);
  Dynamics(const Dynamics&) = delete;
  Dynamics& operator=(const Dynamics&) = delete;
  virtual ~Dynamics() = default;

  /// A primitive is an index into these.
  [[nodiscard]] const std::vector<Control>& controls() const { return controls_; }

  /// How far its controls move it, each length once, shortest first.
  [[nodiscard]] const std::vector<double>& step_lengths() const { return step_lengths_; }

  /// Must not depend on the position. It depends on the heading exactly if steered() says so, and then turns with it.
  [[nodiscard]] virtual Motion move(const Pose& from, Control control) const = 0;
  [[nodiscard]] virtual bool steered() const = 0;

 private:
  std::vector<Control> controls_;
  std::vector<double> step_lengths_;
};

/// For each step, one primitive for each robot.
using Script = std::vector<std::vector<Index>>;

/// Controls are [speed, turn rate], in any pair.
class DiffDrive final : public Dynamics {
 public:
  DiffDrive(const std::vector<double>& speeds, const std::vector<double>& turn_rates, double time_step);
  [[nodiscard]] Motion move(const Pose& from, Control control) const override;
  [[nodiscard]] bool steered() const override { return true; }

 private:
  double time_step_;
};

/// Controls are [vx, vy]: a speed in one of some evenly spread directions.
class Holonomic final : public Dynamics {
 public:
  Holonomic(const std::vector<double>& speeds, int directions, double time_step);
  [[nodiscard]] Motion move(const Pose& from, Control control) const override;
  [[nodiscard]] bool steered() const override { return false; }

 private:
  double time_step_;
};

}  // namespace semplan
