#pragma once

#include <cmath>
#include <utility>

#include "geometry/vec.hpp"

namespace semplan {

/// A symmetric 2 x 2 matrix: a covariance, or its inverse, the information.
struct Symmetric {
  double xx = 0;
  double xy = 0;
  double yy = 0;

  struct Eigenvalues {
    double least;
    double greatest;
  };

  static Symmetric isotropic(double value) { return {value, 0, value}; }
  static Symmetric outer(Vec2 v) { return {v.x * v.x, v.x * v.y, v.y * v.y}; }

  friend Symmetric operator+(const Symmetric& a, const Symmetric& b) { return {a.xx + b.xx, a.xy + b.xy, a.yy + b.yy}; }
  friend Symmetric operator-(const Symmetric& a, const Symmetric& b) { return a + -1 * b; }
  friend Vec2 operator*(const Symmetric& a, Vec2 v) { return {a.xx * v.x + a.xy * v.y, a.xy * v.x + a.yy * v.y}; }
  friend bool operator==(const Symmetric& a, const Symmetric& b) = default;
  friend Symmetric operator*(double k, const Symmetric& a) { return {k * a.xx, k * a.xy, k * a.yy}; }
  Symmetric& operator+=(const Symmetric& other) { return *this = *this + other; }

  [[nodiscard]] double trace() const { return xx + yy; }
  [[nodiscard]] double determinant() const { return xx * yy - xy * xy; }
  [[nodiscard]] Symmetric inverse() const { return (1 / determinant()) * Symmetric{yy, -xy, xx}; }

  [[nodiscard]] double along(Vec2 v) const { return dot(v, *this * v); }
  /// With enough to spare that it can be inverted.
  [[nodiscard]] bool positive_definite() const { return std::min(xx, yy) >= 1e-60 && determinant() > 1e-14 * xx * yy; }

  /// The standard deviation along the major axis of a covariance.
  [[nodiscard]] double widest() const { return std::sqrt(eigenvalues().greatest); }

  /// For a positive semi-definite matrix.
  [[nodiscard]] Eigenvalues eigenvalues() const {
    const double greatest = trace() / 2 + std::sqrt(square((xx - yy) / 2) + square(xy));
    return {greatest > 0 ? std::max(determinant(), 0.0) / greatest : 0, greatest};
  }

  /// The unit eigenvector of the greatest eigenvalue.
  [[nodiscard]] Vec2 major_axis() const {
    const double greatest = eigenvalues().greatest;
    return unit(xx >= yy ? Vec2{greatest - yy, xy} : Vec2{xy, greatest - xx});
  }

  /// The same axes, with each eigenvalue changed.
  template <class Change>
  [[nodiscard]] Symmetric with_eigenvalues(const Change& change) const {
    const auto [least, greatest] = eigenvalues();
    return change(greatest) * outer(major_axis()) + change(least) * outer(left_of(major_axis()));
  }
};

inline bool nearly_symmetric(double xx, double xy, double yx, double yy) {
  return std::abs(xy - yx) <= 1e-6 * std::sqrt(std::abs(xx * yy));
}

struct Gaussian {
  Vec2 mean;
  Symmetric covariance;

  /// The semi-axes of the ellipse of one standard deviation, the major one first.
  [[nodiscard]] std::pair<Vec2, Vec2> axes() const {
    const auto [least, greatest] = covariance.eigenvalues();
    return {std::sqrt(greatest) * covariance.major_axis(), std::sqrt(least) * left_of(covariance.major_axis())};
  }
};

/// Gathers weighted points into their mean and covariance.
class Moments {
 public:
  void add(Vec2 point, double weight) {
    if (weight <= 0) return;
    if (mass_ == 0) mean_ = point;
    const Vec2 offset = point - mean_;
    const double share = weight / (mass_ + weight);
    scatter_ += (mass_ * share) * Symmetric::outer(offset);
    mean_ = mean_ + share * offset;
    mass_ += weight;
  }
  [[nodiscard]] double mass() const { return mass_; }
  [[nodiscard]] Gaussian gaussian() const { return {mean_, (1 / mass_) * scatter_}; }

 private:
  double mass_ = 0;
  Vec2 mean_;
  Symmetric scatter_;
};

}  // namespace semplan
