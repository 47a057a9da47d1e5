#include "rows/group_series.hpp"

#include "support/dense.hpp"

namespace gsdpert::core {
namespace {

// The members may have 4 n terms, and at most 1000. More would cost more than the rest of a column.
constexpr Index kTermsPerRow = 4, kMostTerms = 1000;
// A term is dropped below this share of the first of its row, and the series ends below its square.
constexpr double kNegligibleTerm = 1e-20;

// The most by which one divided difference of the resolvent exceeds the one before.
double resolvent_growth(const std::vector<Index>& rows, const UnknownLayout& layout,
                        const GroupedBasis& basis, const RMatrix& gains) {
  double most = 0;
  for (Index b = 0; b < layout.width(rows.back()); ++b) {
    double squares = square(basis.lengths[b]);
    for (const auto& coupling : basis.couplings(b))
      squares += squared_modulus(coupling.t) + squared_modulus(coupling.r);
    for (const Index a : rows)
      most = std::max(most, or_infinity(square(basis.lengths[a]) * gains(a, b) * squares));
  }
  return 2 * std::sqrt(most);
}

// The transposes of D_T and D_R on a group.
Pair<CMatrix> transposed_blocks(const std::vector<Index>& rows, const GroupedBasis& basis) {
  const auto size = static_cast<Index>(rows.size());
  Pair<CMatrix> blocks{CMatrix::Zero(size, size), CMatrix::Zero(size, size)};
  auto& [of_t, of_r] = blocks;
  Index i = 0;
  for (const Index a : rows) {
    of_t(i, i) = basis.t[a];
    of_r(i, i) = basis.r[a];
    Index k = i;
    for (const auto& coupling : basis.couplings(a)) {
      of_t(++k, i) = coupling.t;
      of_r(k, i) = coupling.r;
    }
    ++i;
  }
  return blocks;
}

Complex hermitian_entry(const Gram& gram, Index u, Index v) {
  return u <= v ? gram.strip(v / kLanes)[u].lane(v % kLanes)
                : std::conj(gram.strip(u / kLanes)[v].lane(u % kLanes));
}

void set_hermitian_entry(Gram& gram, Index u, Index v, Complex value) {
  if (u == v) value = value.real();
  if (u / kLanes <= v / kLanes) gram.strip(v / kLanes)[u].set_lane(v % kLanes, value);
  if (v / kLanes <= u / kLanes) gram.strip(u / kLanes)[v].set_lane(u % kLanes, std::conj(value));
}

}  // namespace

GroupSeries::GroupSeries(const UnknownLayout& layout, GroupedBasis& basis, const CMatrix& inverse,
                         const RMatrix& gains)
    : covered_(layout.height(0)) {
  if (!basis.has_groups) return;
  const Index n = layout.n();
  // The rows of each group that hold unknowns, filed under its last.
  std::vector<std::vector<Index>> groups(static_cast<std::size_t>(n));
  for (Index a = layout.first_row(0); a < n; ++a) {
    const Index last = basis.couplings(a).empty() ? a : basis.couplings(a).back().column;
    groups[static_cast<std::size_t>(last)].push_back(a);
  }
  for (Index depth = 0; depth < covered_; ++depth) {
    const std::vector<Index>& rows = groups[static_cast<std::size_t>(n - 1 - depth)];
    if (rows.size() < 2) continue;
    if (!expand(rows, basis, inverse, resolvent_growth(rows, layout, basis, gains)))
      covered_ = depth;
  }
}

// Everything here is transposed, so that the vectors of a term are a column. False, with nothing
// changed, if the terms are too many.
bool GroupSeries::expand(const std::vector<Index>& rows, GroupedBasis& basis,
                         const CMatrix& inverse, double growth) {
  const Index n = inverse.rows();
  const auto size = static_cast<Index>(rows.size());
  const auto row = [&](Index i) { return rows[static_cast<std::size_t>(i)]; };
  const Point centre = on_sphere(basis.t[rows.back()], basis.r[rows.back()]);
  const auto [D_T, D_R] = transposed_blocks(rows, basis);
  const CMatrix N = std::conj(centre.alpha) * D_T + std::conj(centre.beta) * D_R;
  const CMatrix N_inverse = upper_triangular_inverse(N.transpose()).transpose();
  const std::array<CMatrix, kKinds> factors{product(D_R, N_inverse), product(D_T, N_inverse),
                                            CMatrix::Identity(size, size)};
  const CMatrix K = centre.beta * factors[kG] - centre.alpha * factors[kF];

  CMatrix start(n, size), vectors(kKinds * n, size);
  for (Index i = 0; i < size; ++i) start.col(i) = inverse.row(row(i)).transpose();
  const RMatrix start_squares =
      product(RMatrix(start.colwise().squaredNorm()), RMatrix(N_inverse.cwiseAbs2()));
  start = product(start, N_inverse);
  RMatrix squares(kKinds, size);
  for (Index kind = 0; kind < kKinds; ++kind) {
    const CMatrix& factor = factors[static_cast<std::size_t>(kind)];
    vectors.middleRows(kind * n, n) = product(start, factor);
    squares.row(kind) = product(start_squares, RMatrix(factor.cwiseAbs2()));
  }

  const std::size_t before = terms_.size();
  if (!add_terms(rows, K, growth, std::move(vectors), std::move(squares))) {
    terms_.resize(before);
    return false;
  }
  const Index last_step = terms_.back().step;
  for (Index i = size - 1; i >= 0; --i) {
    const Index previous = i + 1 < size ? n - 1 - row(i + 1) : -1;
    members_.push_back({n - 1 - row(i), previous, centre, N(i, i), n - 1 - row(i) <= last_step});
    basis.P.col(row(i)) *= N(i, i);
    for (Index k = 0; k < i; ++k) basis.P.col(row(i)) += N(i, k) * basis.P.col(row(k));
  }
  return true;
}

// From the vectors and the squares of the first term of each row. False if the terms are too many.
bool GroupSeries::add_terms(const std::vector<Index>& rows, const CMatrix& K, double growth,
                            CMatrix vectors, RMatrix squares) {
  const Index n = vectors.rows() / kKinds, size = K.rows();
  const auto depth = [&](Index i) { return n - 1 - rows[static_cast<std::size_t>(i)]; };
  const auto norm = [&](Index kind, Index i) { return vectors.col(i).segment(kind * n, n).norm(); };
  RMatrix first_norms(kKinds, size);
  for (Index k = 0; k < first_norms.size(); ++k) first_norms(k) = norm(k % kKinds, k / kKinds);
  double reach = 1;  // growth^p
  const auto share_of_first = [&](Index i) {
    double share = 0;
    for (Index kind = 0; kind < kKinds; ++kind) {
      const double now = norm(kind, i);
      if (now != 0) share = std::max(share, or_infinity(reach * now / first_norms(kind, i)));
    }
    return share;
  };
  for (Index p = size - 1;; --p, reach *= growth) {
    double largest = 0;
    for (Index i = 0; i <= p; ++i) {
      const double share = p == size - 1 ? 1 : share_of_first(i);
      largest = std::max(largest, share);
      if (share < kNegligibleTerm) continue;
      terms_.push_back({depth(i),
                        depth(p),
                        {squares(kF, i), squares(kG, i), squares(kLast, i)},
                        vectors.col(i)});
    }
    if (static_cast<Index>(terms_.size()) > std::min(kTermsPerRow * n, kMostTerms)) return false;
    if (p == 0 || largest < square(kNegligibleTerm)) return true;
    // Its column p would be zero, so that member has no further terms.
    CMatrix shifted = K.topLeftCorner(p + 1, p);
    shifted.diagonal().array() -= K(p, p);
    vectors = product(vectors, shifted);
    squares = product(squares, RMatrix(shifted.cwiseAbs2()));
  }
}

void GroupSeries::tabulate_overlaps(const GroupedBasis& basis, const CMatrix& inverse) {
  const Index n = inverse.rows();
  std::vector<Term> grouped = std::exchange(terms_, {});
  std::vector<Member> members = std::exchange(members_, {});
  Index slots = 0;
  for (Index depth = 0; depth < covered_; ++depth) {
    const auto member = std::find_if(members.begin(), members.end(),
                                     [&](const Member& each) { return each.depth == depth; });
    if (member == members.end()) {
      terms_.push_back({depth, depth, {}, {}});
      continue;
    }
    members_.push_back(*member);
    for (Term& term : grouped) {
      if (term.row != depth) continue;
      term.slot = slots++;
      terms_.push_back(std::move(term));
    }
  }
  CMatrix all(n, static_cast<Index>(terms_.size())), own(n, slots);
  for (Index kind = 0; kind < kKinds; ++kind) {
    Index k = 0;
    for (const Term& term : terms_) {
      const Index a = n - 1 - term.row;
      if (term.slot >= 0) {
        all.col(k++) = own.col(term.slot) = term.vectors.segment(kind * n, n);
      } else {
        const Complex factor = kind == kLast ? 1 : (kind == kF ? basis.r : basis.t)[a];
        all.col(k++) = factor * inverse.row(a).transpose();
      }
    }
    overlaps_[static_cast<std::size_t>(kind)] = adjoint_product(all, own);
  }
  for (Term& term : terms_) term.vectors = CVector();
}

// Adds to sums[u] what `term` gives with the terms of row u. A later member is left for its turn.
void GroupSeries::add_overlaps(const Column& column, const Term& term, Sums* sums) const {
  const auto z = [&](Index u) { return column.z[u / kLanes].lane(u % kLanes); };
  const bool has_last = column.last_weights[kF] + column.last_weights[kG] > 0;
  Index k = -1;
  for (const Term& other : terms_) {
    ++k;
    if (other.row >= column.products.n()) return;
    if (other.slot >= 0 && other.row > term.row) continue;
    const Complex entry = hermitian_entry(column.products, other.step, term.step);
    Sums& sum = sums[other.row];
    for (const PairIndex part : kPairIndices) sum[part] += overlaps_[part](k, term.slot) * entry;
    if (has_last)
      sum[kLast] += overlaps_[kLast](k, term.slot) * (std::conj(z(other.step)) * z(term.step));
  }
}

void GroupSeries::fold(const Column& column, Pair<Gram>& inner, Pair<Buffer<double>>& terms) const {
  const Index height = column.products.n();
  Buffer<Sums> sums;
  auto term = terms_.begin();
  for (const Member& member : members_) {
    const Index v = member.depth;
    if (v >= height) return;
    sums.assign_zeros(height);
    std::array<double, kKinds> sizes{};
    while (term->row < v) ++term;
    for (; term != terms_.end() && term->row == v; ++term) {
      add_overlaps(column, *term, sums.data());
      const Index strip = term->step / kLanes, lane = term->step % kLanes;
      for (const PairIndex part : kPairIndices)
        sizes[part] += std::sqrt(term->squares[part] * column.squares[strip][lane]);
      sizes[kLast] += std::sqrt(term->squares[kLast]) * modulus(column.z[strip].lane(lane));
    }
    for (const PairIndex part : kPairIndices) {
      const double weight = column.last_weights[part];
      for (Index u = 0; u < height; ++u)
        set_hermitian_entry(inner[part], u, v, sums[u][part] + weight * sums[u][kLast]);
      terms[part][v] = square(sizes[part]) + weight * square(sizes[kLast]);
    }
  }
}

}  // namespace gsdpert::core
