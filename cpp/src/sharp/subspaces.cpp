#include "sharp/subspaces.hpp"

#include "support/lanczos.hpp"

namespace gsdpert::core {
namespace {

// Raising a smaller weight to this errs on the safe side, where underflow would not.
constexpr double kSmallestWeight = 1e-60;

// Applies M M^H, where M is the map of each lane.
class NormalOperator {
 public:
  NormalOperator(const OperatorL& L, Index p, const std::vector<CornerMap>& maps) : L_(L) {
    corner_.reset(L.layout(), p, p);
    for (std::size_t lane = 0; lane < maps.size(); ++lane) {
      for (const PairIndex half : kPairIndices) {
        const double weight = maps[lane].parts[half];
        sides_[half][static_cast<Index>(lane)] = maps[lane].sides[half];
        parts_[half][static_cast<Index>(lane)] =
            weight == 0 ? 0 : square(std::max(weight, kSmallestWeight));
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
    for (const PairIndex half : kPairIndices) {
      for (Index k = half * corner_.size(), end = k + corner_.size(); k < end; ++k) {
        out[k] = weights[half] * (conjugated ? conjugate(in[k]) : in[k]);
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

}  // namespace

std::array<double, kLanes> corner_map_norms(const OperatorL& L, Index p,
                                            const std::vector<CornerMap>& maps) {
  std::array<double, kLanes> norms{kInfinity, kInfinity, kInfinity, kInfinity};
  if (!L.layout().separates(p)) return norms;
  NormalOperator normal(L, p, maps);
  const Index size = normal.size();
  std::vector<TopEigenvalue> tops(maps.size(), TopEigenvalue(size, kFullAccuracy));
  Buffer<ComplexLanes> previous(size), current, next(size);
  current.assign_zeros(size);
  for (Index k = 0; k < size; ++k) next[k] = normal.side_weight(k) * broadcast(start_entry(k));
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
      norms[k] = std::sqrt(tops[k].bound());
    }
  }
  return norms;
}

Pair<NormTable> sun_conditions(const OperatorL& L, const PerturbationSize& weights, bool joint) {
  const Index count = std::max<Index>(L.n() - 1, 0);
  Pair<NormTable> tables{NormTable(count, 1, true, kInfinity),
                         NormTable(count, 1, true, kInfinity)};
  const Pair<double> both{weights.weight_f, weights.weight_g};
  const std::vector<CornerMap> maps =
      joint ? std::vector<CornerMap>{{{1, 0}, both}, {{0, 1}, both}}
            : std::vector<CornerMap>{
                  {{1, 0}, {1, 0}}, {{0, 1}, {1, 0}}, {{1, 0}, {0, 1}}, {{0, 1}, {0, 1}}};
  parallel_for({count, 20 * power(L.n(), 4), "subspaces"}, [&](Index k) {
    const std::array<double, kLanes> norms = corner_map_norms(L, k + 1, maps);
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
