#include "schur/clusters.hpp"

#include <numeric>

#include "schur/ordering.hpp"
#include "schur/shifted.hpp"
#include "support/dense.hpp"
#include "support/execution.hpp"

namespace gsdpert::core {
namespace {

// A Jordan block split by delta has sigma_min <= 2 delta midway between neighbours on its ring.
constexpr double kMidpointFactor = 2;
// Empirical: eigenvalues further apart than this many first-order radii are not worth testing.
constexpr double kFirstOrderFactor = 16;

struct Edge {
  Index from, to;
  double length;
};

// The eigenvalues on the sphere of the pencil with A and B at exactly equal norm.
class Spectrum {
 public:
  Spectrum(const Schur& schur, const Eigenvectors& vectors, const PerturbationSize& size)
      : schur_(schur),
        size_(size),
        norm_t_(schur.T.isZero(0) ? 1 : frobenius_norm(schur.T)),
        norm_r_(schur.R.isZero(0) ? 1 : frobenius_norm(schur.R)),
        radii_(schur.n()) {
    points_.reserve(static_cast<std::size_t>(schur.n()));
    for (Index k = 0; k < schur.n(); ++k) {
      const Complex t = schur.T(k, k) / norm_t_;
      const Complex r = schur.R(k, k) / norm_r_;
      points_.push_back(on_sphere(t, r));
      const double length = length_of(t, r);
      const double push =
          size.largest_change(modulus(point(k).beta) / norm_t_, modulus(point(k).alpha) / norm_r_);
      radii_[k] = or_infinity(vectors.norm_products[k] * push / length);
    }
  }

  // Prim's algorithm. Each edge leads from a position already in the tree to a new one.
  [[nodiscard]] std::vector<Edge> spanning_tree() const {
    std::vector<Edge> edges;
    edges.reserve(points_.size());
    for (Index k = 1; k < schur_.n(); ++k) edges.push_back({0, k, distance(0, k)});
    for (auto next = edges.begin(); next != edges.end(); ++next) {
      std::iter_swap(next, std::min_element(next, edges.end(), [](const Edge& p, const Edge& q) {
                       return p.length < q.length;
                     }));
      for (auto edge = next + 1; edge != edges.end(); ++edge) {
        const double length = distance(next->to, edge->to);
        if (length < edge->length) *edge = {next->to, edge->to, length};
      }
    }
    return edges;
  }

  [[nodiscard]] bool may_meet(const Edge& edge) const {
    return edge.length <= kFirstOrderFactor * (radii_[edge.from] + radii_[edge.to]);
  }

  [[nodiscard]] bool meet_midway(const Edge& edge) const {
    const Point p = point(edge.from);
    const Point q = aligned(point(edge.to), p);
    const Point middle = on_sphere((p.alpha + q.alpha) * norm_t_, (p.beta + q.beta) * norm_r_);
    const double level = size_.largest_change(modulus(middle.beta), modulus(middle.alpha));
    return ShiftedPencil(schur_, middle).is_singular_within(kMidpointFactor * level);
  }

 private:
  [[nodiscard]] Point point(Index k) const { return points_[static_cast<std::size_t>(k)]; }
  [[nodiscard]] double distance(Index i, Index j) const {
    return chordal_distance(point(i), point(j));
  }

  const Schur& schur_;
  const PerturbationSize& size_;
  double norm_t_, norm_r_;
  std::vector<Point> points_;
  RVector radii_;
};

// Renames each label to the first position that carries it.
void label_by_first_member(Indices& labels) {
  Indices first = Indices::Constant(labels.size(), -1);
  for (Index k = 0; k < labels.size(); ++k) {
    if (first[labels[k]] < 0) first[labels[k]] = k;
    labels[k] = first[labels[k]];
  }
}

}  // namespace

Indices group_eigenvalues(const Schur& schur, const Eigenvectors& vectors,
                          const PerturbationSize& size, double tolerance) {
  const Index n = schur.n();
  const Spectrum spectrum(schur, vectors, size);
  const std::vector<Edge> tree = spectrum.spanning_tree();
  const auto edge = [&](Index k) -> const Edge& { return tree[static_cast<std::size_t>(k)]; };
  Flags joined(tree.size());
  std::vector<Index> doubtful;
  for (Index k = 0; k < joined.size(); ++k) {
    joined[k] = edge(k).length <= tolerance;
    if (!joined[k] && spectrum.may_meet(edge(k))) doubtful.push_back(k);
  }
  const auto tests = static_cast<Index>(doubtful.size());
  parallel_for({tests, 8 * power(n, 2) * power(tests, 1), "clusters", 16 * power(n, 2)},
               [&](Index test) {
                 const Index k = doubtful[static_cast<std::size_t>(test)];
                 joined[k] = spectrum.meet_midway(edge(k));
               });
  Indices labels(n);
  std::iota(labels.begin(), labels.end(), 0);
  for (Index k = 0; k < joined.size(); ++k) {
    if (joined[k]) labels[edge(k).to] = labels[edge(k).from];
  }
  label_by_first_member(labels);
  return labels;
}

bool gather_groups(Schur& schur, Indices& labels, Index selected, Flags* carried) {
  const Index n = labels.size();
  // A group that the selection cuts goes to the cut from both sides, so little lies between.
  Flags cut = Flags::Constant(n, false);
  for (Index k = selected; k < n; ++k) cut[labels[k]] = labels[k] < selected;
  Indices rank(n);
  for (Index k = 0; k < n; ++k) {
    const Index towards_cut = cut[labels[k]] ? 1 : 0;
    const Index section = k < selected ? towards_cut : 3 - towards_cut;
    rank[k] = section * n + labels[k];
  }
  if (!sort_diagonal(schur, rank, carried)) return false;
  for (Index k = 0; k < n; ++k) labels[k] = rank[k] % n;
  label_by_first_member(labels);
  return true;
}

}  // namespace gsdpert::core
