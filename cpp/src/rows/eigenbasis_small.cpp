#include "rows/eigenbasis_small.hpp"

#include "rows/small_grams.hpp"
#include "support/unroll.hpp"

namespace gsdpert::core {
namespace {

constexpr Index kRow = kSmallGram + 1;

ComplexLanes in_lanes(Complex x_f, Complex y_f, Complex x_g, Complex y_g) {
  return {RealLanes::of(x_f.real(), y_f.real(), x_g.real(), y_g.real()),
          RealLanes::of(x_f.imag(), y_f.imag(), x_g.imag(), y_g.imag())};
}

// out[u] = the sum over k < depth(u) of conj(rows[u * kRow + k]) vector[k], for u < count. Three
// rows share each pass, to the depth of the last, so a shorter row must be followed by zeros.
template <class Depth>
EIGEN_ALWAYS_INLINE void conjugate_dots(const ComplexLanes* rows, Index count,
                                        const ComplexLanes* vector, const Depth& depth,
                                        ComplexLanes* out) {
  constexpr int kTogether = 3;
  for (Index u = 0; u < count; u += kTogether) {
    with_constant<kTogether>(std::min<Index>(kTogether, count - u), [&](auto together) {
      std::array<ComplexLanes, together> sums{};
      for (Index k = 0, end = depth(u + together - 1); k < end; ++k) {
        for (Index i = 0; i < together; ++i)
          sums[i] = plus_conjugate_product(sums[i], rows[(u + i) * kRow + k], vector[k]);
      }
      for (Index i = 0; i < together; ++i) out[u + i] = sums[i];
    });
  }
}

// Rows are counted from the bottom, as in ColumnGram.
class SmallColumns {
 public:
  explicit SmallColumns(const Eigenbasis& basis)
      : basis_(basis), n_(basis.L.n()), coefficients_(kRow * n_), inner_(kRow * n_) {
    const auto& [P, Q] = basis.outer;
    outer_.assign_zeros(kRow * n_);
    for (Index u = 0; u < n_; ++u) {
      for (Index v = 0; v <= u; ++v) {
        const Index a = n_ - 1 - u;
        const Index b = n_ - 1 - v;
        outer_[u * kRow + v] = in_lanes(P(a, b), Q(a, b), P(a, b), Q(a, b));
      }
    }
  }

  // Adds the Gram matrices of column j to `sums` and records their diagonals.
  [[nodiscard]] bool add(Index j, ComplexLanes* sums, RowNorms& norms) {
    const Index height = basis_.L.layout().height(j);
    form_inner(j, height);
    std::array<ComplexLanes, kRow> half_done, column;
    error_ = RealLanes{};
    for (Index v = 0; v < height; ++v) {
      const ComplexLanes* const outer = &outer_[v * kRow];
      conjugate_dots(inner_.data(), v + 1, outer, [v](Index) { return v + 1; }, half_done.data());
      conjugate_dots(
          outer_.data(), v + 1, half_done.data(), [](Index u) { return u + 1; }, column.data());
      RealLanes terms{};
      for (Index u = 0; u <= v; ++u) {
        terms += terms_[u] * squared_modulus(outer[u]);
        sums[v * kSmallGram + u] += column[u];
      }
      const Index i = n_ - 1 - v;
      const RealLanes& values = column[v].re;
      const RealLanes errors = Eigenbasis::errors(values, terms, broadcast(basis_.noise(i, j)),
                                                  broadcast(basis_.drift(i, j)));
      const RealLanes roots = root(values + errors);
      for (Index lane = 0; lane < kLanes; ++lane) {
        if (!basis_.trusts(values[lane], errors[lane])) return false;
        norms.rows[lane % 2].part(lane < 2 ? kF : kG)(i, j) = roots[lane];
      }
      row_errors_[v] += errors;
      error_ += row_errors_[v];
    }
    return true;
  }

  // What rounding may have cost an eigenvalue of `sums`, on the rows of the latest column.
  [[nodiscard]] const RealLanes& error() const { return error_; }

 private:
  // Row u of inner_ holds column u of (P^-1 P^-H) o (C C^H).
  void form_inner(Index j, Index height) {
    const auto& [r, t] = basis_.factors;
    std::array<ComplexLanes, kRow> weights;
    for (Index b = 0; b <= j; ++b) {
      const Pair<Complex> w{basis_.weight(kX, b, j), basis_.weight(kY, b, j)};
      weights[b] = in_lanes(w[kX], w[kY], w[kX], w[kY]);
    }
    for (Index v = 0; v < height; ++v) {
      const Index a = n_ - 1 - v;
      const Complex z = basis_.L.reciprocal(a, j);
      const ComplexLanes factor = in_lanes(r[a], r[a] * z, t[a], t[a] * z);
      ComplexLanes* const row = &coefficients_[v * kRow];
      RealLanes terms{};
      for (Index b = 0; b <= j; ++b) {
        ComplexLanes entry = factor * (basis_.L.reciprocal(a, b) * weights[b]);
        terms += basis_.column_squares[b] * squared_modulus(entry);
        const Complex* const column = &basis_.outer[kY](0, b);
        for (Index l = 0; l < b; ++l) row[l] = plus_product(row[l], broadcast(column[l]), entry);
        row[b] = entry;
      }
      const ComplexLanes last = in_lanes(0, r[j] * z, 0, t[j] * z);
      row[j] += last;
      terms_[v] = basis_.overlaps(a, a).real() * (terms + squared_modulus(last));
      conjugate_dots(
          coefficients_.data(), v + 1, row, [j](Index) { return j + 1; }, &inner_[v * kRow]);
      for (Index u = 0; u <= v; ++u) {
        const ComplexLanes entry = basis_.overlaps(a, n_ - 1 - u) * inner_[v * kRow + u];
        inner_[u * kRow + v] = conjugate(entry);
        inner_[v * kRow + u] = entry;
      }
    }
  }

  const Eigenbasis& basis_;
  Index n_;
  Buffer<ComplexLanes> outer_, coefficients_, inner_;
  std::array<RealLanes, kRow> terms_;
  std::array<RealLanes, kRow> row_errors_{};
  RealLanes error_{};
};

void record_angles(const ComplexLanes* sums, Index size, const RealLanes& error,
                   const PerturbationSize& weights, AnglesWanted wanted, Index j,
                   ComplexLanes* copy, RowNorms& norms) {
  const auto roots_of = [&](const auto& mix) {
    for (Index v = 0; v < size; ++v) {
      for (Index k = v * kSmallGram; k <= v * kSmallGram + v; ++k) {
        copy[k] = {mix(sums[k].re), mix(sums[k].im)};
      }
      copy[v * kSmallGram + v].re += mix(error);
    }
    return largest_roots_in_lanes(copy, size);
  };
  if (wanted.separate) {
    const RealLanes roots = roots_of([](const RealLanes& a) { return a; });
    for (const PairIndex side : kPairIndices)
      norms.angles[side].set(j, 0, {roots[side], roots[2 + side], kInfinity});
  }
  if (!wanted.joint) return;
  const RealLanes traces = traces_in_lanes(sums, size);
  const JointShares x(weights, traces[0], traces[2]);
  const JointShares y(weights, traces[1], traces[3]);
  const RealLanes own = RealLanes::of(x.f, y.f, x.g, y.g),
                  other = RealLanes::of(x.g, y.g, x.f, y.f);
  const RealLanes roots = roots_of(
      [&](const RealLanes& a) { return own * a + other * RealLanes::of(a[2], a[3], a[0], a[1]); });
  norms.angles[kX].joint(j) = or_infinity(x.scale * roots[0]);
  norms.angles[kY].joint(j) = or_infinity(y.scale * roots[1]);
}

}  // namespace

std::optional<RowNorms> small_row_norms(const Eigenbasis& basis, const PerturbationSize& weights,
                                        AnglesWanted angles) {
  const UnknownLayout& layout = basis.L.layout();
  assert(layout.n() <= kRow);
  RowNorms norms(layout, Method::eigenbasis);
  SmallColumns columns(basis);
  Buffer<ComplexLanes> sums, copy(kSmallGram * layout.n());
  sums.assign_zeros(copy.size());
  for (Index j = 0; layout.height(j) > 0; ++j) {
    if (!columns.add(j, sums.data(), norms)) return std::nullopt;
    if (layout.separates(j + 1)) {
      record_angles(sums.data(), layout.height(j), columns.error(), weights, angles, j, copy.data(),
                    norms);
    }
  }
  return norms;
}

}  // namespace gsdpert::core
