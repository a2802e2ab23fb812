#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <span>
#include <utility>
#include <vector>

#include "geometry/space.hpp"

namespace semplan {

/// A symmetric matrix: a covariance, or its inverse, the information. It is 2 x 2 if `zz` is 0, and else 3 x 3.
struct Symmetric {
  double xx = 0;
  double xy = 0;
  double yy = 0;
  double xz = 0;
  double yz = 0;
  double zz = 0;

  struct Eigenvalues {
    double least;
    double greatest;
  };
  /// Greatest first. The third of a 2 x 2 matrix is 0.
  struct Spectrum {
    std::array<double, 3> values;
    std::array<Vec3, 3> axes;
  };

  static Symmetric isotropic(double value, bool spatial) { return {value, 0, value, 0, 0, spatial ? value : 0}; }
  static Symmetric outer(Vec3 v) { return {v.x * v.x, v.x * v.y, v.y * v.y, v.x * v.z, v.y * v.z, v.z * v.z}; }
  /// From 4 or 9 numbers. Throws InputError unless they are symmetric and positive definite.
  static Symmetric from_rows(std::span<const double> rows);

  friend Symmetric operator+(const Symmetric& a, const Symmetric& b) {
    return {a.xx + b.xx, a.xy + b.xy, a.yy + b.yy, a.xz + b.xz, a.yz + b.yz, a.zz + b.zz};
  }
  friend Symmetric operator-(const Symmetric& a, const Symmetric& b) { return a + -1 * b; }
  friend Vec3 operator*(const Symmetric& a, Vec3 v) {
    return {a.xx * v.x + a.xy * v.y + a.xz * v.z, a.xy * v.x + a.yy * v.y + a.yz * v.z,
            a.xz * v.x + a.yz * v.y + a.zz * v.z};
  }
  friend bool operator==(const Symmetric& a, const Symmetric& b) = default;
  friend Symmetric operator*(double k, const Symmetric& a) {
    return {k * a.xx, k * a.xy, k * a.yy, k * a.xz, k * a.yz, k * a.zz};
  }
  Symmetric& operator+=(const Symmetric& other) { return *this = *this + other; }

  [[nodiscard]] bool spatial() const { return zz != 0; }
  /// With this much more along its diagonal.
  [[nodiscard]] Symmetric plus(double value) const { return *this + isotropic(value, spatial()); }
  /// What is left of a covariance when the height is ignored.
  [[nodiscard]] Symmetric in_plan() const { return {xx, xy, yy}; }
  [[nodiscard]] std::vector<double> rows() const {
    return spatial() ? std::vector{xx, xy, xz, xy, yy, yz, xz, yz, zz} : std::vector{xx, xy, xy, yy};
  }

  [[nodiscard]] double trace() const { return xx + yy + zz; }
  [[nodiscard]] double determinant() const { return spatial() ? determinant_in_space() : xx * yy - xy * xy; }
  [[nodiscard]] Symmetric inverse() const {
    if (spatial()) return inverse_in_space();
    const double scale = 1 / (xx * yy - xy * xy);
    return {scale * yy, scale * -xy, scale * xx};
  }
  [[nodiscard]] double along(Vec3 v) const { return dot(v, *this * v); }
  [[nodiscard]] double along(Vec2 v) const { return dot(v, {xx * v.x + xy * v.y, xy * v.x + yy * v.y}); }
  /// The standard deviation along the major axis of a covariance.
  [[nodiscard]] double widest() const { return std::sqrt(eigenvalues().greatest); }

  /// For a positive semi-definite matrix. In space each may be off by 1e-8 of the greatest; `spectrum` is exact.
  [[nodiscard]] Eigenvalues eigenvalues() const {
    if (spatial()) return eigenvalues_in_space();
    const double greatest = (xx + yy) / 2 + std::sqrt(square((xx - yy) / 2) + square(xy));
    return {greatest > 0 ? std::max(xx * yy - xy * xy, 0.0) / greatest : 0, greatest};
  }

  /// The unit eigenvector of the greatest eigenvalue of a 2 x 2 matrix.
  [[nodiscard]] Vec2 major_axis() const {
    const double greatest = eigenvalues().greatest;
    return unit(xx >= yy ? Vec2{greatest - yy, xy} : Vec2{xy, greatest - xx});
  }

  [[nodiscard]] Spectrum spectrum() const;

  /// The same axes, with each eigenvalue changed.
  template <class Change>
  [[nodiscard]] Symmetric with_eigenvalues(const Change& change) const {
    const auto [values, axes] = spectrum();
    const Symmetric two = change(values[0]) * outer(axes[0]) + change(values[1]) * outer(axes[1]);
    return spatial() ? two + change(values[2]) * outer(axes[2]) : two;
  }

 private:
  [[nodiscard]] double determinant_in_space() const;
  [[nodiscard]] Symmetric inverse_in_space() const;
  [[nodiscard]] Eigenvalues eigenvalues_in_space() const;
};

struct Gaussian {
  Vec3 mean;
  Symmetric covariance;

  /// The semi-axes of the ellipsoid of one standard deviation, the major one first.
  [[nodiscard]] std::array<Vec3, 3> axes() const {
    auto [values, axes] = covariance.spectrum();
    for (std::size_t i = 0; i < 3; ++i) axes[i] = std::sqrt(values[i]) * axes[i];
    return axes;
  }

  /// Those of its shadow on the ground.
  [[nodiscard]] std::pair<Vec2, Vec2> ellipse() const {
    const std::array<Vec3, 3> flat = Gaussian{mean, covariance.in_plan()}.axes();
    return {flat[0].xy(), flat[1].xy()};
  }

  /// The point that lies so many standard deviations along each of `axes`.
  [[nodiscard]] Vec3 at(const std::array<Vec3, 3>& axes, Vec3 deviations) const {
    return mean + deviations.x * axes[0] + deviations.y * axes[1] + deviations.z * axes[2];
  }
};

/// Gathers weighted points into their mean and covariance.
class Moments {
 public:
  void add(Vec3 point, double weight) {
    if (weight <= 0) return;
    if (mass_ == 0) mean_ = point;
    const Vec3 offset = point - mean_;
    const double share = weight / (mass_ + weight);
    scatter_ += (mass_ * share) * Symmetric::outer(offset);
    mean_ = mean_ + share * offset;
    mass_ += weight;
  }

  [[nodiscard]] double mass() const { return mass_; }
  [[nodiscard]] Gaussian gaussian() const { return {mean_, (1 / mass_) * scatter_}; }

 private:
  double mass_ = 0;
  Vec3 mean_;
  Symmetric scatter_;
};

}  // namespace semplan
