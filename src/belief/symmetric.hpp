#pragma once

#include <cmath>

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
  friend Symmetric operator*(double k, const Symmetric& a) { return {k * a.xx, k * a.xy, k * a.yy}; }
  Symmetric& operator+=(const Symmetric& other) { return *this = *this + other; }

  [[nodiscard]] double trace() const { return xx + yy; }
  [[nodiscard]] double determinant() const { return xx * yy - xy * xy; }
  [[nodiscard]] Symmetric inverse() const { return (1 / determinant()) * Symmetric{yy, -xy, xx}; }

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
};

}  // namespace semplan
