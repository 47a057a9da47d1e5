// Questions about the region that Order::region selects, and about the selected subspace.
#pragma once

#include "gsdpert/abi.hpp"

namespace gsdpert {

struct Count {
  Index selected = 0;
  bool certain = false;
  /// The factor by which the perturbation may grow before an eigenvalue can reach the boundary.
  double margin = 0;
};

/// How many eigenvalues are certainly inside and outside the region, how many may be on either
/// side, and how many rounding cannot tell from infinity. They sum to n.
struct Census {
  Index inside = 0;
  Index outside = 0;
  Index undecided = 0;
  Index infinite = 0;
};

/// The p rows of V that form V11: the first p by default, else these, or a well-conditioned choice.
struct States {
  States() = default;
  States(std::vector<Index> given) : rows(std::move(given)) {}

  static States automatic() {
    States states;
    states.choose = true;
    return states;
  }

  std::optional<std::vector<Index>> rows;
  bool choose = false;
};

namespace abi {

struct Solution {
  std::optional<Array<Complex>> X;
  Array<double> bound, estimate;
  bool certain = false;
  bool real = false;
  std::vector<Index> states;
};

GSDPERT_API Count count(const Analysis& analysis, const Perturbation& perturbation);
GSDPERT_API Census census(const Analysis& analysis, const Perturbation& perturbation);
/// Throws std::invalid_argument if none is found.
GSDPERT_API MatrixPair crossing(const Analysis& analysis, const Perturbation& perturbation);
GSDPERT_API Solution solution(const Analysis& analysis, const Perturbation& perturbation,
                              const States& states);

}  // namespace abi
}  // namespace gsdpert
