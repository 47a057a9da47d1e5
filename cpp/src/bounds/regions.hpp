// The questions about a region, whose boundary no eigenvalue may cross.
//
// Each answer is about the pencil as stored and the perturbation of its data, and covers the QZ's
// rounding whether or not `uncertainty` does. docs/mathematics/counts.md and subspaces.md derive
// them. All but the last two throw std::invalid_argument unless the order is a region.
#pragma once

#include "bounds/bounds.hpp"
#include "gsdpert/regions.hpp"

namespace gsdpert::core {

Count count(Cache& cache, const Uncertainty& uncertainty);

// A modulus r, in the caller's scale, such that every perturbed pencil has `selected` eigenvalues
// in the region among those of modulus below r, and only Problem::infinite ones lie beyond it.
// Infinity if the count is certain, and 0 if nothing is.
double certain_modulus(Cache& cache, const Uncertainty& uncertainty);

enum class Side : std::uint8_t { inside, outside, undecided, infinite };

// One for each diagonal position. `discs`, if given, is what eigenvalues_to_all_orders returns.
std::vector<Side> sides(Cache& cache, const Uncertainty& uncertainty,
                        const Bounds* discs = nullptr);
Census census(Cache& cache, const Uncertainty& uncertainty);

struct Crossing {
  double multiple = kInfinity;  // of the given perturbation; infinity if none was found
  Pencil change;                // in the caller's scale and coordinates
};
Crossing crossing(Cache& cache, const Uncertainty& uncertainty);

// The sines of the largest angles by which the spans of the first `selected` columns of U (kX) and
// of V (kY) can turn. Infinity where nothing is had within the budget.
Pair<double> selected_sines(Cache& cache, const Uncertainty& uncertainty);

// The selected subspace as the span of [I; X], in the caller's coordinates.
struct Graph {
  std::optional<CMatrix> X;
  RMatrix bound, estimate;
  bool certain = false;
  bool real = false;
  std::vector<Index> states;
};
Graph solution(Cache& cache, const Uncertainty& uncertainty, const States& states);

}  // namespace gsdpert::core
