// The true error of a decomposition, proved.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "gsdpert/bounds.hpp"

namespace gsdpert {
namespace abi {

struct Verified {
  Schur form;
  std::vector<Complex> eigenvalues;
  Bounds error, bounds;
  bool proved = false;
  std::string reason;
  std::vector<Index> blocks;
  std::optional<Index> inside, outside;
};

GSDPERT_API Verified verify(const Analysis& analysis);

}  // namespace abi

/// An exact Schur form of A and B as stored, and how far the computed one is from it.
///
/// Every finite figure is proved, the rounding of its own evaluation included. If `proved` is
/// false the figures are trivial, and the factors and eigenvalues are the given ones.
struct Verified {
  explicit Verified(const abi::Verified& given)
      : error(detail::to_bounds(given.error)),
        T(detail::to_matrix(given.form.T)),
        R(detail::to_matrix(given.form.R)),
        U(detail::to_matrix(given.form.U)),
        V(detail::to_matrix(given.form.V)),
        eigenvalues(Eigen::Map<const Eigen::VectorXcd>(given.eigenvalues.data(), T.rows())),
        bounds(detail::to_bounds(given.bounds)),
        proved(given.proved),
        reason(given.reason),
        blocks(given.blocks),
        inside(given.inside),
        outside(given.outside) {}

  /// The number of exact eigenvalues in Order::region, if each is proved to be in it or not.
  [[nodiscard]] std::optional<Index> count() const {
    return inside && outside && *inside + *outside == T.rows() ? inside : std::nullopt;
  }

  /// The distance of Analysis::schur() from the exact form.
  Bounds error;
  /// The exact form, rounded. T and R are block upper triangular.
  ComplexMatrix T, R, U, V;
  /// Infinite or zero where that cannot be excluded. A tight cluster shares its mean.
  Eigen::VectorXcd eigenvalues;
  /// The distance of those five from the exact ones.
  Bounds bounds;
  bool proved;
  /// Why not, or empty.
  std::string reason;
  /// One label for each diagonal position, non-decreasing from 0.
  std::vector<Index> blocks;
  /// How many exact eigenvalues are proved to be in Order::region, and proved not to be.
  std::optional<Index> inside, outside;
};

}  // namespace gsdpert
