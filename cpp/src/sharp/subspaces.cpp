#include "sharp/subspaces.hpp"

#include "support/gram.hpp"
#include "support/kernels.hpp"

namespace gsdpert::core {
namespace {

// Raising a smaller weight to this errs on the safe side, where underflow would not.
constexpr double kSmallestWeight = 1e-60;
// Below this, the squares in Lanczos may have underflowed, and the eigenvalue is no bound.
constexpr double kSmallestEigenvalue = 1e-130;
constexpr Accuracy kCornerAccuracy{1e-6, 2000};

double squared_weight(double weight) {
  return weight == 0 ? 0 : square(std::max(weight, kSmallestWeight));
}

// Applies M M^H, where M is the map of each lane.
class NormalOperator {
 public:
  NormalOperator(const OperatorL& L, Index p, const std::vector<CornerMap>& maps) : L_(L) {
    assert(L.layout().separates(p) && static_cast<Index>(maps.size()) <= kLanes);
    corner_.reset(L.layout(), p, p);
    for (std::size_t lane = 0; lane < maps.size(); ++lane) {
      for (const PairIndex which : kPairIndices) {
        sides_[which][static_cast<Index>(lane)] = maps[lane].sides[which];
        parts_[which][static_cast<Index>(lane)] = squared_weight(maps[lane].parts[which]);
      }
    }
  }

  [[nodiscard]] Index size() const { return 2 * corner_.size(); }
  [[nodiscard]] const RealLanes& side_weight(Index k) const { return sides_[k / corner_.size()]; }

  void apply(const ComplexLanes* in, ComplexLanes* out) {
    ComplexLanes* const entries = corner_.data(kFirst);
    weigh(sides_, in, entries, true);
    L_.solve_transposed(corner_, workspace_);
    weigh(parts_, entries, entries, true);
    L_.solve(corner_, workspace_);
    weigh(sides_, entries, out, false);
  }

 private:
  void weigh(const Pair<RealLanes>& weights, const ComplexLanes* in, ComplexLanes* out,
             bool conjugated) const {
    for (const PairIndex which : kPairIndices) {
      for (Index k = which * corner_.size(), end = k + corner_.size(); k < end; ++k) {
        out[k] = weights[which] * (conjugated ? conjugate(in[k]) : in[k]);
      }
    }
  }

  const OperatorL& L_;
  Pair<RealLanes> sides_{}, parts_{};
  Corner corner_;
  OperatorL::Workspace workspace_;
};

RealLanes lane_inner_products(const Buffer<ComplexLanes>& a, const Buffer<ComplexLanes>& b) {
  RealLanes sum{};
  for (Index k = 0; k < a.size(); ++k) sum += a[k].re * b[k].re + a[k].im * b[k].im;
  return sum;
}

// One process a lane, each to its end.
std::vector<TopEigenvalue> corner_lanczos(const OperatorL& L, Index p,
                                          const std::vector<CornerMap>& maps, std::uint64_t seed,
                                          double risk) {
  NormalOperator normal(L, p, maps);
  const Index size = normal.size();
  std::vector<TopEigenvalue> tops(maps.size(), TopEigenvalue(size, kCornerAccuracy, risk));
  Buffer<ComplexLanes> previous(size), current, next(size);
  current.assign_zeros(size);
  fill_gaussian(next.data(), size, {seed, Purpose::corner_starts, p});
  for (Index k = 0; k < size; ++k) next[k] = normal.side_weight(k) * next[k];
  const auto subtract = [&](const RealLanes& factor, const Buffer<ComplexLanes>& vector) {
    for (Index k = 0; k < size; ++k) next[k] = next[k] - factor * vector[k];
  };
  RealLanes beta = root(lane_inner_products(next, next));
  for (bool done = false; !done;) {
    RealLanes reciprocal{};
    for (Index lane = 0; lane < kLanes; ++lane)
      reciprocal[lane] = beta[lane] > 0 ? 1 / beta[lane] : 0;
    std::swap(previous, current);
    for (Index k = 0; k < size; ++k) current[k] = reciprocal * next[k];
    normal.apply(current.data(), next.data());
    subtract(beta, previous);
    const RealLanes alpha = lane_inner_products(current, next);
    subtract(alpha, current);
    beta = root(lane_inner_products(next, next));
    done = true;
    for (std::size_t k = 0; k < tops.size(); ++k) {
      const auto lane = static_cast<Index>(k);
      if (!tops[k].add(alpha[lane], beta[lane])) done = false;
    }
  }
  return tops;
}

// M M^H for the map to one side, from f and from g: the Gram matrices of its rows.
Pair<Gram> corner_grams(const OperatorL& L, Index p, PairIndex side) {
  const Index size = p * (L.n() - p);
  Pair<Gram> grams;
  for (Gram& gram : grams) gram.resize(size);
  std::vector<Corner> strips(static_cast<std::size_t>(strip_count(size)));
  Corner* const rows = strips.data();
  OperatorL::Workspace workspace;
  for (Index s = 0; s < strip_count(size); ++s) {
    const Index end = std::min(Strips::length(s), size);
    rows[s].reset(L.layout(), L.n() - 1 - (end - 1) / p, p);
    for (Index v = s * kLanes; v < end; ++v) rows[s].data(side)[v].re[v % kLanes] = 1;
    L.solve_transposed(rows[s], workspace);
    for (const PairIndex part : kPairIndices) {
      for (Index t = 0; t <= s; ++t) {
        inner_products(rows[t].data(part), rows[s].data(part), rows[t].size(),
                       grams[part].strip(s) + t * kLanes);
      }
    }
  }
  return grams;
}

// For maps to one side each.
RealLanes proved_corner_norms(const OperatorL& L, Index p, const std::vector<CornerMap>& maps) {
  const Pair<Pair<Gram>> grams{corner_grams(L, p, kX), corner_grams(L, p, kY)};
  RealLanes norms{};
  Gram gram;
  Buffer<ComplexLanes> workspace;
  Index lane = 0;
  for (const CornerMap& map : maps) {
    gram.assign_zeros(grams[kX][kF].n());
    for (const PairIndex part : kPairIndices) {
      if (map.parts[part] == 0) continue;
      gram.combine(1, squared_weight(map.parts[part]), grams[map.sides[kX] == 0 ? kY : kX][part]);
    }
    norms[lane++] = gram.trace() > kSmallestEigenvalue ? gram.largest_root(workspace) : kInfinity;
  }
  return norms;
}

RealLanes corner_norm_bounds(const OperatorL& L, Index p, const std::vector<CornerMap>& maps,
                             std::uint64_t seed, double risk) {
  if (L.n() <= kProvedSunUpTo) return proved_corner_norms(L, p, maps);
  RealLanes norms{};
  Index lane = 0;
  for (const TopEigenvalue& top : corner_lanczos(L, p, maps, seed, risk)) {
    norms[lane++] =
        top.estimate() > kSmallestEigenvalue ? std::sqrt(top.likely_bound()) : kInfinity;
  }
  return norms;
}

}  // namespace

double estimate_corner_norm(const OperatorL& L, Index p, const CornerMap& map, std::uint64_t seed) {
  if (!L.layout().separates(p)) return kInfinity;
  return std::sqrt(corner_lanczos(L, p, {map}, seed, 1e-8)[0].estimate());
}

Pair<NormTable> sun_bounds(const OperatorL& L, const PerturbationSize& weights, bool joint,
                           std::uint64_t seed, double risk) {
  const Index count = std::max<Index>(L.n() - 1, 0);
  Pair<NormTable> tables{NormTable(count, 1, true, kInfinity),
                         NormTable(count, 1, true, kInfinity)};
  const Pair<double> both{weights.weight_f, weights.weight_g};
  const std::vector<CornerMap> maps =
      joint ? std::vector<CornerMap>{{{1, 0}, both}, {{0, 1}, both}}
            : std::vector<CornerMap>{
                  {{1, 0}, {1, 0}}, {{0, 1}, {1, 0}}, {{1, 0}, {0, 1}}, {{0, 1}, {0, 1}}};
  parallel_for({count, 20 * power(L.n(), 4), "subspaces"}, [&](Index k) {
    if (!L.layout().separates(k + 1)) return;
    const RealLanes norms = corner_norm_bounds(L, k + 1, maps, seed, risk / (4 * power(count, 1)));
    for (const PairIndex side : kPairIndices) {
      if (joint) {
        tables[side].joint(k) = norms[side];
      } else {
        tables[side].set(k, 0, {norms[side], norms[2 + side], kInfinity});
      }
    }
  });
  return tables;
}

}  // namespace gsdpert::core
