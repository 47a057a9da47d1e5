#include "rows/eigenbasis_strips.hpp"

#include "support/kernels.hpp"

namespace gsdpert::core {
namespace {

// The transpose of a matrix, with rows and columns counted from the bottom.
void pack_by_depth(const CMatrix& matrix, Strips& strips) {
  const Index n = matrix.rows();
  strips.assign_zeros(n);
  for (Index v = 0; v < n; ++v) {
    for (Index u = 0; u < std::min(n, Strips::length(v / kLanes)); ++u) {
      strips.strip(v / kLanes)[u].set_lane(v % kLanes, matrix(n - 1 - v, n - 1 - u));
    }
  }
}

EIGEN_ALWAYS_INLINE ComplexLanes spread(const ComplexLanes& values, Index lane) {
  return {broadcast(values.re[lane]), broadcast(values.im[lane])};
}

}  // namespace

PackedEigenbasis::PackedEigenbasis(const Eigenbasis& basis) : Q(basis.outer[kY]) {
  const Index n = basis.L.n();
  pack_by_depth(basis.overlaps, overlaps);
  for (const PairIndex which : kPairIndices) {
    pack_by_depth(basis.outer[which], outer[which]);
    factors[which].assign_zeros(strip_count(n));
  }
  reciprocals.assign_zeros(strip_count(n) * n);
  for (Index u = 0; u < n; ++u) {
    const Index a = n - 1 - u;
    for (const PairIndex part : kPairIndices)
      factors[part][u / kLanes].set_lane(u % kLanes, basis.factors[part][a]);
    for (Index b = 0; b < basis.L.layout().width(a); ++b) {
      reciprocals[u / kLanes * n + b].set_lane(u % kLanes, basis.L.reciprocal(a, b));
    }
  }
}

// C without the factor r_a or t_a; and for the guard, the squares of the terms of each of its rows.
void EigenbasisGrams::form_coefficients() {
  const Index n = basis_.L.n();
  const Index width = j_ + 1;
  const Index count = strip_count(height_);
  unmixed_.resize(kStripGroup * width);
  coefficients_.resize(count * width);
  term_squares_.assign_zeros(count);
  for (Index first = 0; first < count; first += kStripGroup) {
    const Index end = std::min(first + kStripGroup, count);
    for (Index b = 0; b < width; ++b) {
      const ComplexLanes weight = broadcast(basis_.weight(side_, b, j_));
      for (Index s = first; s < end; ++s) {
        const ComplexLanes entry =
            (side_ == kY ? weight * z(s) : weight) * packed_.reciprocals[s * n + b];
        unmixed_[(s - first) * width + b] = entry;
        term_squares_[s] += basis_.column_squares[b] * squared_modulus(entry);
      }
    }
    for (Index l = 0; l < width; l += kTile) {
      for (Index s = first; s < end; ++s) {
        multiply(std::min(kTile, width - l),
                 {&packed_.Q(l, l), n, &unmixed_[(s - first) * width + l], width - l},
                 &coefficients_[s * width + l]);
      }
    }
  }
}

// (P^-1 P^-H) o (C C^H), which both parts share, and the same for the z of the last column of Y.
void EigenbasisGrams::form_inner_grams() {
  const Index width = j_ + 1;
  shared_.resize(height_);
  last_column_.resize(height_);
  for_each_strip_pair(shared_.count(), [&](Index t, Index s) {
    ComplexLanes* const tile = shared_.strip(s) + t * kLanes;
    ComplexLanes* const last = last_column_.strip(s) + t * kLanes;
    inner_products(&coefficients_[t * width], &coefficients_[s * width], width, tile);
    const ComplexLanes* const overlaps = packed_.overlaps.strip(s) + t * kLanes;
    for (Index lane = 0; lane < kLanes; ++lane) {
      tile[lane] = tile[lane] * overlaps[lane];
      if (side_ == kY) last[lane] = conjugate_product(spread(z(t), lane), z(s) * overlaps[lane]);
    }
  });
}

// Both triangles of the inner matrix of one part.
void EigenbasisGrams::expand(PairIndex part) {
  const ComplexLanes* const factors = packed_.factors[part].data();
  const RealLanes last_weight = broadcast(last_column_weight(part));
  const Index length = shared_.count() * kLanes;
  full_.resize(shared_.count() * length);
  for_each_strip_pair(shared_.count(), [&](Index t, Index s) {
    ComplexLanes* const tile = &full_[s * length + t * kLanes];
    const ComplexLanes* const shared = shared_.strip(s) + t * kLanes;
    const ComplexLanes* const last = last_column_.strip(s) + t * kLanes;
    for (Index lane = 0; lane < kLanes; ++lane) {
      const ComplexLanes entry =
          conjugate_product(spread(factors[t], lane), factors[s] * shared[lane]);
      tile[lane] = side_ == kY ? entry + last_weight * last[lane] : entry;
    }
    if (t < s) conjugate_transpose(tile, &full_[t * length + s * kLanes]);
  });
}

// Gram = O full O^H, of which the triangular O leaves half to do.
void EigenbasisGrams::change_basis(Gram& gram) {
  const Strips& outer = packed_.outer[side_];
  const Index length = shared_.count() * kLanes;
  gram.resize(height_);
  half_done_.resize(kStripGroup * length);
  for_each_strip_pair(shared_.count(), [&](Index t, Index s) {
    // The pairs come with t rising, so all of strip s that strip t of O needs is there.
    ComplexLanes* const column = &half_done_[s % kStripGroup * length];
    inner_products(&full_[t * length], outer.strip(s), Strips::length(s), column + t * kLanes);
    inner_products(outer.strip(t), column, Strips::length(t), gram.strip(s) + t * kLanes);
  });
}

// Records the errors of the squared norms, or fails if one is too large.
bool EigenbasisGrams::passes_guard(PairIndex part, ColumnGram& gram) {
  gram.errors.resize(height_);
  terms_.resize(height_);
  for (Index s = 0; s < gram.count(); ++s) {
    const Index end = std::min(Strips::length(s), height_);
    const RealLanes row_terms = squared_modulus(packed_.factors[part][s]) * term_squares_[s] +
                                last_column_weight(part) * squared_modulus(z(s));
    for (Index u = s * kLanes; u < end; ++u)
      terms_[u] = row_terms[u % kLanes] * packed_.overlaps.diagonal(u);
    const ComplexLanes* const outer = packed_.outer[side_].strip(s);
    RealLanes terms{};
    for (Index v = 0; v < end; ++v) terms += terms_[v] * squared_modulus(outer[v]);
    RealLanes values{}, noise{}, drift{};
    for (Index u = s * kLanes; u < end; ++u) {
      values[u % kLanes] = gram.diagonal(u);
      noise[u % kLanes] = basis_.noise(basis_.L.n() - 1 - u, j_);
      drift[u % kLanes] = basis_.drift(basis_.L.n() - 1 - u, j_);
    }
    const RealLanes errors = Eigenbasis::errors(values, terms, noise, drift);
    for (Index u = s * kLanes; u < end; ++u) {
      if (!basis_.trusts(values[u % kLanes], errors[u % kLanes])) return false;
      gram.errors[u] = errors[u % kLanes];
    }
  }
  return true;
}

bool EigenbasisGrams::compute(PairIndex side, Index j, Pair<ColumnGram>& grams) {
  if (basis_.hopeless(j)) return false;
  side_ = side;
  j_ = j;
  height_ = basis_.L.layout().height(j);
  form_coefficients();
  form_inner_grams();
  return std::all_of(kPairIndices.begin(), kPairIndices.end(), [&](PairIndex part) {
    expand(part);
    change_basis(grams[part]);
    return passes_guard(part, grams[part]);
  });
}

double EigenbasisGrams::cost(const UnknownLayout& layout, Index j) {
  const double m = power(layout.height(j), 1);
  const double h = power(j + 1, 1);
  return m * (m * m + h * (m + h) / 2);
}

}  // namespace gsdpert::core
