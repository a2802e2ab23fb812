#include "belief/symmetric.hpp"

#include <fmt/core.h>

#include <Eigen/Eigenvalues>

#include "semplan/error.hpp"

namespace semplan {
namespace {

/// L D L^T, which stays accurate for a thin covariance where cofactors would cancel.
struct Factors {
  explicit Factors(const Symmetric& m)
      : a(m.xy / m.xx),
        b(m.xz / m.xx),
        first(m.xx),
        second(m.yy - a * m.xy),
        c((m.yz - a * m.xz) / second),
        third(m.zz - b * m.xz - c * c * second) {}

  double a;
  double b;
  double first;
  double second;
  double c;
  double third;
};

Eigen::Matrix3d to_matrix(const Symmetric& m) {
  Eigen::Matrix3d matrix;
  matrix << m.xx, m.xy, m.xz, m.xy, m.yy, m.yz, m.xz, m.yz, m.zz;
  return matrix;
}

}  // namespace

Symmetric Symmetric::from_rows(std::span<const double> rows) {
  const std::size_t size = rows.size() == 9 ? 3 : 2;
  const auto cell = [&](std::size_t i, std::size_t j) {
    if (j >= size) return 0.0;
    const double upper = rows[i * size + j];
    const double lower = rows[j * size + i];
    if (std::abs(upper - lower) <= 1e-6 * std::sqrt(std::abs(rows[i * size + i] * rows[j * size + j])))
      return (upper + lower) / 2;
    throw InputError(
        fmt::format("the covariance is not symmetric: {:g} and {:g} differ; make them equal", upper, lower));
  };
  const Symmetric m{cell(0, 0), cell(0, 1), cell(1, 1), cell(0, 2), cell(1, 2), cell(2, 2)};
  // With enough to spare that it can be inverted.
  if (std::min(m.xx, m.yy) >= 1e-60 && m.in_plan().determinant() > 1e-14 * m.xx * m.yy &&
      (size == 2 || (m.zz >= 1e-60 && Factors(m).third > 1e-14 * m.zz))) {
    return m;
  }
  throw InputError(
      "the covariance is not positive definite; its variances must be above 0, and the product of two above the "
      "square of their covariance");
}

double Symmetric::determinant_in_space() const {
  const Factors factors(*this);
  return factors.first > 0 && factors.second > 0 ? factors.first * factors.second * factors.third : 0;
}

Symmetric Symmetric::inverse_in_space() const {
  const Factors f(*this);
  return (1 / f.first) * outer({1, 0, 0}) + (1 / f.second) * outer({-f.a, 1, 0}) +
         (1 / f.third) * outer({f.a * f.c - f.b, -f.c, 1});
}

Symmetric::Eigenvalues Symmetric::eigenvalues_in_space() const {
  if (xy == 0 && xz == 0 && yz == 0) return {std::min({xx, yy, zz}), std::max({xx, yy, zz})};
  Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d> solver;
  solver.computeDirect(to_matrix(*this), Eigen::EigenvaluesOnly);
  return {std::max(solver.eigenvalues()(0), 0.0), solver.eigenvalues()(2)};
}

Symmetric::Spectrum Symmetric::spectrum() const {
  if (!spatial()) {
    const auto [least, greatest] = eigenvalues();
    const Vec2 major = major_axis();
    return {{greatest, least, 0}, {lift(major, 0), lift(left_of(major), 0), Vec3(0, 0, 1)}};
  }
  if (*this == isotropic(xx, true)) return {{xx, xx, xx}, {Vec3(1, 0, 0), Vec3(0, 1, 0), Vec3(0, 0, 1)}};
  const Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d> solver(to_matrix(*this));
  Spectrum result{};
  for (int i = 0; i < 3; ++i) {
    const auto axis = solver.eigenvectors().col(2 - i);
    result.values.at(i) = std::max(solver.eigenvalues()(2 - i), 0.0);
    result.axes.at(i) = {axis.x(), axis.y(), axis.z()};
  }
  return result;
}

}  // namespace semplan
