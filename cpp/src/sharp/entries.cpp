#include "sharp/entries.hpp"

#include "support/execution.hpp"
#include "support/kernels.hpp"

namespace gsdpert::core {
namespace {

// Up to four entries of one column, with both their gradients.
struct EntryGroup {
  std::array<Entry, kLanes> entries{};
  Index count = 0;
  Corner alpha, beta;
  OperatorL::Workspace workspace;
};

// Calls make_visitor() once a thread, and its result on each group of the entries that can change.
template <class MakeVisitor>
void for_each_group(const Schur& schur, const OperatorL& L, Field field, double cost,
                    const MakeVisitor& make_visitor) {
  const UnknownLayout& layout = L.layout();
  const bool unknowns = field == Field::x || field == Field::y;
  run_workers({L.n(), cost, "sharp bounds"}, [&](Tasks& tasks) {
    auto visit = make_visitor();
    EntryGroup group;
    for (Index j = 0; tasks.next(j);) {
      const Index end = changing_rows(layout, field, j);
      for (Index i = unknowns ? layout.first_row(j) : 0; i < end; i += kLanes) {
        group.count = std::min(kLanes, end - i);
        for (Index lane = 0; lane < group.count; ++lane) group.entries[lane] = {field, i + lane, j};
        solve_gradients(schur, L, group.entries.data(), group.count, Gradient::alpha, group.alpha,
                        group.workspace);
        solve_gradients(schur, L, group.entries.data(), group.count, Gradient::beta, group.beta,
                        group.workspace);
        visit(group);
      }
    }
  });
}

ComplexLanes cross_products(const Corner& alpha, const Corner& beta, PairIndex part) {
  ComplexLanes sum{};
  for (Index i = std::max(alpha.top(), beta.top()); i < alpha.end(); ++i) {
    const ComplexLanes* const left = beta.row(part, i);
    const ComplexLanes* const right = alpha.row(part, i);
    for (Index j = 0, end = std::min(alpha.width(i), beta.width(i)); j < end; ++j) {
      sum = plus_conjugate_product(sum, left[j], right[j]);
    }
  }
  return sum;
}

// Takes gradients from E to dA or dB, by conj(U) gradient V^T, and weighs their moduli.
class ToleranceSum {
 public:
  ToleranceSum(const RowMajorCMatrix& conjugate_u, const RowMajorCMatrix& V)
      : conjugate_u_(conjugate_u), V_(V), columns_(V.size()) {}

  // `direct` is the group whose own E_ij belong to this gradient, if any.
  RealLanes operator()(const Corner& gradient, PairIndex part, const EntryGroup* direct,
                       const RMatrix& tolerance) {
    const Index n = V_.rows();
    const Index top = direct ? std::min(gradient.top(), direct->entries[0].i) : gradient.top();
    if (top == n) return RealLanes{};
    Tile tile{};
    for (Index q = 0; q < n; q += kTile) {
      const Index rows = std::min(kTile, n - q);
      tile.fill(ComplexLanes{});
      for (Index a = top; a < n; ++a) {
        if (a >= gradient.top()) {
          multiply(rows, {&V_(q, 0), n, gradient.row(part, a), gradient.width(a)}, tile.data());
        }
        for (Index k = 0; k < rows; ++k) columns_[(q + k) * n + a] = tile[k];
      }
    }
    for (Index lane = 0; direct != nullptr && lane < direct->count; ++lane) {
      const Entry& entry = direct->entries[lane];
      for (Index q = 0; q < n; ++q) {
        ComplexLanes& target = columns_[q * n + entry.i];
        target.set_lane(lane, target.lane(lane) + V_(q, entry.j));
      }
    }
    RealLanes sum{};
    for (Index q = 0; q < n; ++q) {
      for (Index p = 0; p < n; p += kTile) {
        const Index rows = std::min(kTile, n - p);
        if (tolerance.col(q).segment(p, rows).isZero(0)) continue;
        multiply(rows, {&conjugate_u_(p, top), n, &columns_[q * n + top], n - top}, tile.data());
        for (Index k = 0; k < rows; ++k) sum += tolerance(p + k, q) * modulus_from_above(tile[k]);
      }
    }
    return sum;
  }

 private:
  const RowMajorCMatrix& conjugate_u_;
  const RowMajorCMatrix& V_;
  Buffer<ComplexLanes> columns_;
};

}  // namespace

NormTable exact_sharp_norms(const Schur& schur, const OperatorL& L, Field field) {
  const Index n = L.n();
  const PerturbationSize weights(schur.scales);
  NormTable table(n, n, true);
  const auto record = [&](const EntryGroup& group) {
    std::array<Pair<Moments>, kLanes> moments;
    for (const PairIndex part : kPairIndices) {
      const RealLanes squares = squared_norms(group.alpha, part) + squared_norms(group.beta, part);
      const ComplexLanes cross = cross_products(group.alpha, group.beta, part);
      const double direct = group.entries[0].direct() == part ? 1 : 0;
      for (Index lane = 0; lane < kLanes; ++lane) {
        moments[lane][part] = {squares[lane] + direct, cross.lane(lane)};
      }
    }
    for (Index lane = 0; lane < group.count; ++lane) {
      table.set(group.entries[lane].i, group.entries[lane].j, sharp_norms(moments[lane], weights));
    }
  };
  for_each_group(schur, L, field, sharp_cost(n) / 4, [&] { return record; });
  return table;
}

RMatrix structured_bounds(const Schur& schur, const OperatorL& L, Field field,
                          const Pair<RMatrix>& tolerances) {
  const Index n = L.n();
  const RowMajorCMatrix conjugate_u = schur.U.conjugate();
  const RowMajorCMatrix V = schur.V;
  RMatrix bounds = RMatrix::Zero(n, n);
  for_each_group(schur, L, field, structured_cost(n) / 6, [&] {
    return [&, weigh = ToleranceSum(conjugate_u, V)](const EntryGroup& group) mutable {
      RealLanes sum{};
      for (const PairIndex part : kPairIndices) {
        if (tolerances[part].isZero(0)) continue;
        const EntryGroup* const direct = group.entries[0].direct() == part ? &group : nullptr;
        sum += weigh(group.alpha, part, direct, tolerances[part]);
        sum += weigh(group.beta, part, nullptr, tolerances[part]);
      }
      for (Index lane = 0; lane < group.count; ++lane) {
        bounds(group.entries[lane].i, group.entries[lane].j) = or_infinity(sum[lane]);
      }
    };
  });
  return bounds;
}

}  // namespace gsdpert::core
