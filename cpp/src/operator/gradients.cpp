#include "operator/gradients.hpp"

namespace gsdpert::core {
namespace {

// Calls visit(side, i, j, c) for each term c dW_ij (side X) or c dK_ij (side Y) of an entry.
template <class Visit>
void for_each_rotation_term(const Schur& schur, const Entry& entry, const Visit& visit) {
  const auto [field, i, j] = entry;
  if (field == Field::x || field == Field::y) {
    visit(field == Field::x ? kX : kY, i, j, Complex(1));
  } else if (field == Field::U || field == Field::V) {
    const CMatrix& factor = field == Field::U ? schur.U : schur.V;
    const PairIndex side = field == Field::U ? kX : kY;
    for (Index k = 0; k < schur.n(); ++k) visit(side, k, j, factor(i, k));
  } else {
    const CMatrix& factor = field == Field::T ? schur.T : schur.R;
    for (Index k = i; k < schur.n(); ++k) visit(kY, k, j, factor(i, k));
    for (Index k = 0; k <= j; ++k) visit(kX, i, k, -factor(k, j));
  }
}

// The same terms on the unknowns. The sign flips because (F, G) = -E.
template <class Visit>
void for_each_unknown_term(const Schur& schur, const UnknownLayout& layout, const Entry& entry,
                           Gradient gradient, const Visit& visit) {
  for_each_rotation_term(schur, entry, [&](PairIndex side, Index i, Index j, Complex coefficient) {
    if (gradient == Gradient::alpha) {
      if (layout.solvable(i, j)) visit(side, i, j, -coefficient);
    } else if (layout.solvable(j, i)) {
      visit(side, j, i, std::conj(coefficient));
    }
  });
}

}  // namespace

void solve_gradients(const Schur& schur, const OperatorL& L, const Entry* entries, Index count,
                     Gradient gradient, Corner& result, OperatorL::Workspace& workspace) {
  assert(count <= kLanes);
  Index top = L.n();
  Index width = 0;
  for (Index lane = 0; lane < count; ++lane) {
    for_each_unknown_term(schur, L.layout(), entries[lane], gradient,
                          [&](PairIndex /*side*/, Index i, Index j, Complex /*coefficient*/) {
                            top = std::min(top, i);
                            width = std::max(width, j + 1);
                          });
  }
  result.reset(L.layout(), top, width);
  for (Index lane = 0; lane < count; ++lane) {
    for_each_unknown_term(schur, L.layout(), entries[lane], gradient,
                          [&](PairIndex side, Index i, Index j, Complex coefficient) {
                            result.row(side, i)[j].set_lane(lane, coefficient);
                          });
  }
  L.solve_transposed(result, workspace);
}

RealLanes squared_norms(const Corner& corner, PairIndex which) {
  return squares_from_above(corner.data(which), corner.size());
}

}  // namespace gsdpert::core
