// The selected subspace as the graph of a matrix: a Riccati solution, or a model's policy matrix.
#pragma once

#include "gsdpert/matrices.hpp"
#include "gsdpert/regions.hpp"

namespace gsdpert {

struct Solution {
  /// V21 V11^-1 in the caller's coordinates; none if V11 is singular to within rounding. Its rows
  /// are the variables that are not states, in ascending order. Real if the problem is.
  std::optional<ComplexMatrix> X;
  /// On the change of each entry, to all orders; infinite unless `certain`.
  RealMatrix bound;
  /// The first-order part, which is no promise.
  RealMatrix estimate;
  /// The count holds and V11 stays invertible.
  bool certain = false;
  std::vector<Index> states;
};

namespace detail {

inline Solution to_solution(const abi::Solution& given) {
  const auto real_matrix = [](const abi::Array<double>& array) {
    return RealMatrix(Eigen::Map<const RealMatrix>(array.values.data(), array.rows, array.cols));
  };
  return {given.X ? std::optional(to_matrix(*given.X)) : std::nullopt, real_matrix(given.bound),
          real_matrix(given.estimate), given.certain, given.states};
}

}  // namespace detail
}  // namespace gsdpert
