// The entries of X that are zero for every perturbed pencil.
//
// Let the pattern make the coordinates J span a deflating subspace, and let X0 be the block of X in
// the columns within J and the rows outside it. The spectral projector P keeps that subspace, and
// so X0 = X0 P0 X0, with P0 the opposite block of P. Hence X0 = 0 if rho(|P0| |X0|) < 1.
#include "bounds/graph_basis.hpp"
#include "support/assignment.hpp"
#include "support/dense.hpp"
#include "support/execution.hpp"

namespace gsdpert::core {
namespace {

// A set of coordinates that grows, and whose span is always deflating.
class DeflatingCoordinates {
 public:
  // `sizes` are zero where A and B stay zero. Row i is matched with the column column_of[i].
  DeflatingCoordinates(const Pair<RMatrix>& sizes, const Indices& column_of)
      : held(Flags::Constant(column_of.size(), false)),
        sizes_(sizes),
        column_of_(column_of),
        followed_(held) {}

  // A zero column of A or of B makes its coordinate an eigenvector. Any other brings along the
  // columns matched with the rows that it touches.
  void add(Index column) {
    held[column] = true;
    if (sizes_[kF].col(column).isZero(0) || sizes_[kG].col(column).isZero(0)) return;
    for (std::vector<Index> open{column}; !open.empty();) {
      const Index j = open.back();
      open.pop_back();
      if (std::exchange(followed_[j], true)) continue;
      held[j] = true;
      for (Index i = 0; i < held.size(); ++i) {
        if (sizes_[kF](i, j) > 0 || sizes_[kG](i, j) > 0) open.push_back(column_of_[i]);
      }
    }
  }

  Flags held;

 private:
  const Pair<RMatrix>& sizes_;
  const Indices& column_of_;
  Flags followed_;
};

RVector indicator_of(const Flags& flags, const std::vector<Index>& rows) {
  return rows_of<RMatrix>(flags.cast<double>(), rows);
}

}  // namespace

RMatrix graph_pattern(Cache& cache, const GraphBasis& basis, const Tolerance& tolerance,
                      const GraphIntegrals& integrals, const RMatrix& bound) {
  const Index n = cache.n(), p = basis.X.cols(), q = n - p;
  RMatrix pattern = RMatrix::Ones(q, p);
  const std::optional<Pencil>& pencil = cache.problem().pencil;
  if (!pencil || !(tolerance.entries || tolerance.is_zero())) return pattern;
  Pair<RMatrix> sizes{moduli(pencil->A), moduli(pencil->B)};
  if (tolerance.entries) {
    for (const PairIndex half : kPairIndices) sizes[half] += (*tolerance.entries)[half];
  }
  const Indices column_of =
      cheapest_assignment(((sizes[kF] + sizes[kG]).transpose().array() == 0).cast<double>());
  const RMatrix projector = upper_product(
      integrals.resolvent,
      rows_of<RMatrix>((sizes[kG] + stored_pencil(cache).rounding[kG]).transpose(), basis.others)
          .transpose());
  const RMatrix values = moduli(basis.X), largest = values + bound;
  const RMatrix noise = 2 * (integrals.rounding + basis.X_error);

  for (Index b = 0; b < p; ++b) {
    checkpoint();
    DeflatingCoordinates J(sizes, column_of);
    J.add(basis.states[static_cast<std::size_t>(b)]);
    RVector within;
    for (Index known = 0; known < J.held.count();) {
      known = J.held.count();
      within = indicator_of(J.held, basis.states);
      const RVector seen = (values - noise).cwiseMax(0) * within;
      for (Index a = 0; a < q; ++a) {
        if (seen[a] > 0) J.add(basis.others[static_cast<std::size_t>(a)]);
      }
    }
    const RVector outside = indicator_of(!J.held, basis.others);
    const auto apply = [&](const RVector& v) {
      const RVector image = (largest * within.cwiseProduct(v)).array() + square(kLeastBound);
      return RVector(within.cwiseProduct(projector * outside.cwiseProduct(image)));
    };
    if (perron_bound(p, apply, 0.5) < 1) pattern.col(b) -= outside;
  }
  return pattern;
}

}  // namespace gsdpert::core
