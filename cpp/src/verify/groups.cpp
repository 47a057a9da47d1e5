#include "verify/groups.hpp"

#include "schur/sphere.hpp"
#include "support/dense.hpp"
#include "support/execution.hpp"

namespace gsdpert::core::refinement {
namespace {

using Members = std::vector<Index>;

std::vector<Members> groups_of(const Indices& labels) {
  std::vector<Members> groups(static_cast<std::size_t>(labels.size()));
  for (Index k = 0; k < labels.size(); ++k)
    groups[static_cast<std::size_t>(labels[k])].push_back(k);
  const auto is_empty = [](const Members& members) { return members.empty(); };
  groups.erase(std::remove_if(groups.begin(), groups.end(), is_empty), groups.end());
  return groups;
}

Point point_at(const Pair<CMatrix>& triangles, Index k) {
  return on_sphere(triangles[kF](k, k), triangles[kG](k, k));
}

// The unit upper triangular Q with (T, R) Q = P (D_T, D_R), where the D have entries within groups
// only, and P and Q between groups only.
CMatrix right_basis(const Pair<CMatrix>& triangles, const Indices& labels) {
  const CMatrix& T = triangles[kF];
  const CMatrix& R = triangles[kG];
  const Index n = T.rows();
  CMatrix Q = CMatrix::Identity(n, n);
  CMatrix P = Q;
  const std::vector<Members> groups = groups_of(labels);
  parallel_for({static_cast<Index>(groups.size()), power(n, 3) / 3}, [&](Index task) {
    for (const Index j : groups[static_cast<std::size_t>(task)]) {
      const Point point = point_at(triangles, j);
      const double length = length_of(T(j, j), R(j, j));
      CVector f = T.col(j).head(j);
      CVector g = R.col(j).head(j);
      for (Index i = j - 1; i >= 0; --i) {
        if (labels[i] == labels[j]) {
          f.head(i) -= f[i] * P.col(i).head(i);
          g.head(i) -= g[i] * P.col(i).head(i);
          continue;
        }
        const Complex q = Q(i, j) = (point.alpha * g[i] - point.beta * f[i]) *
                                    reciprocal(point.beta * T(i, i) - point.alpha * R(i, i));
        f.head(i + 1) += q * T.col(i).head(i + 1);
        g.head(i + 1) += q * R.col(i).head(i + 1);
        P(i, j) = (std::conj(point.alpha) * f[i] + std::conj(point.beta) * g[i]) / length;
      }
    }
  });
  return Q;
}

// Replaces the upper triangular C by the triangular factor of [C; more], by plane rotations.
void absorb_rows(CMatrix& C, CMatrix more) {
  const Index m = C.rows();
  for (Index row = 0; row < m; ++row) {
    for (Index k = row; k < m; ++k) {
      const Point turn = on_sphere(C(k, k), more(row, k));
      for (Index j = k; j < m; ++j) {
        const Complex top = C(k, j);
        C(k, j) = std::conj(turn.alpha) * top + std::conj(turn.beta) * more(row, j);
        more(row, j) = turn.alpha * more(row, j) - turn.beta * top;
      }
    }
  }
}

// The upper triangular C with C^H C = sum of (N^k)^H N^k, for which |C N C^-1|_2 < 1. It is as ill
// conditioned as the powers of N are large, which those of |N| may far exceed.
CMatrix contracting_basis(CMatrix N) {
  CMatrix C = CMatrix::Identity(N.rows(), N.rows());
  for (int doubling = 0; doubling < 7 && N.norm() > 0.5; ++doubling) {
    absorb_rows(C, product(C, N));
    N = product(N, N);
  }
  return C;
}

// Brings one group to (alpha I + conj(beta) N, beta I - conj(alpha) N) about its centre, and with
// `contract` makes N small.
void normalize_group(const Pair<CMatrix>& triangles, const Members& members, bool contract,
                     proof::Bases& bases) {
  const Index n = bases.Q.rows();
  const auto m = static_cast<Index>(members.size());
  CMatrix W(m, n), Q(n, m);
  const Point first = point_at(triangles, members[0]);
  Point sum{0, 0};
  for (Index k = 0; k < m; ++k) {
    const Index place = members[static_cast<std::size_t>(k)];
    W.row(k) = bases.W.row(place);
    Q.col(k) = bases.Q.col(place);
    const Point point = aligned(point_at(triangles, place), first);
    sum = {sum.alpha + point.alpha, sum.beta + point.beta};
  }
  const Point centre = on_sphere(sum.alpha, sum.beta);
  const CMatrix T = product(W, product(triangles[kF], Q));
  const CMatrix R = product(W, product(triangles[kG], Q));
  CMatrix left = upper_triangular_inverse(std::conj(centre.alpha) * T + std::conj(centre.beta) * R);
  if (contract && m < n) {
    const CMatrix N = product(left, CMatrix(centre.beta * T - centre.alpha * R));
    double gap = 1;
    for (Index k = 0; k < n; ++k) {
      if (bases.labels[k] == members[0]) continue;
      gap = std::min(gap, chordal_distance(centre, point_at(triangles, k)));
    }
    const double spread = std::sqrt(N.diagonal().cwiseAbs2().maxCoeff());
    const CMatrix C = contracting_basis(N / std::max(gap / 4, 1.25 * spread));
    left = product(C, left);
    Q = product(Q, upper_triangular_inverse(C));
  }
  W = product(left, W);
  for (Index k = 0; k < m; ++k) {
    bases.W.row(members[static_cast<std::size_t>(k)]) = W.row(k);
    bases.Q.col(members[static_cast<std::size_t>(k)]) = Q.col(k);
  }
}

// Transposing about the antidiagonal keeps the pencil upper triangular and exchanges the sides.
proof::Bases separating_bases(const Pair<CMatrix>& triangles, const Indices& labels) {
  const Pair<CMatrix> flipped{triangles[kF].transpose().reverse(),
                              triangles[kG].transpose().reverse()};
  return {right_basis(flipped, labels.reverse()).transpose().reverse(),
          right_basis(triangles, labels), labels};
}

proof::Bases normalized(const Pair<CMatrix>& triangles, proof::Bases bases, bool contract) {
  for (const Members& members : groups_of(bases.labels)) {
    if (members.size() > 1) normalize_group(triangles, members, contract, bases);
  }
  return bases;
}

// To first order, how far `change` moves the eigenvalues of each group, in the chordal metric.
RVector motions(const Pair<CMatrix>& triangles, const Pair<RMatrix>& change,
                const proof::Bases& bases) {
  const RMatrix W = moduli(bases.W);
  const RMatrix Q = moduli(bases.Q);
  const Pair<RMatrix> turned{product(change[kF], Q), product(change[kG], Q)};
  RVector result = RVector::Zero(W.rows());
  for (const Members& members : groups_of(bases.labels)) {
    for (const Index k : members) {
      const Point point = point_at(triangles, k);
      const double alpha = modulus(point.alpha);
      const double beta = modulus(point.beta);
      double motion = W.row(k).dot(beta * turned[kF].col(k) + alpha * turned[kG].col(k));
      if (members.size() == 1) motion /= length_of(triangles[kF](k, k), triangles[kG](k, k));
      motion = or_infinity(motion) + 4 * kRoundoff * alpha * beta;
      result[members[0]] = std::max(result[members[0]], motion);
    }
  }
  return result;
}

void join(Indices& labels, Index i, Index j) {
  const Index kept = std::min(labels[i], labels[j]);
  const Index dropped = std::max(labels[i], labels[j]);
  if (kept != dropped) std::replace(labels.data(), labels.data() + labels.size(), dropped, kept);
}

}  // namespace

// A defective eigenvalue has a huge first-order motion until its group is whole, so a group joins
// only its nearest neighbours in one round.
proof::Bases join_groups(const Pair<CMatrix>& triangles, const Pair<RMatrix>& change,
                         double caution, Indices labels) {
  const Index n = labels.size();
  std::vector<Point> points;
  RMatrix distances = RMatrix::Zero(n, n);
  for (Index j = 0; j < n; ++j) {
    points.push_back(point_at(triangles, j));
    for (Index i = 0; i < j; ++i) {
      const Point p = points[static_cast<std::size_t>(i)];
      const Point q = points.back();
      distances(i, j) = distances(j, i) = chordal_distance(p, q);
      if (coincide(p.alpha * q.beta, p.beta * q.alpha)) join(labels, i, j);
    }
  }
  for (;;) {
    const proof::Bases bases = separating_bases(triangles, labels);
    const Indices& before = bases.labels;
    const RVector reach = caution * motions(triangles, change, normalized(triangles, bases, false));
    RVector nearest = RVector::Constant(n, kInfinity);
    for (Index k = 0; k < n * n; ++k) {
      const Index group = before[k / n];
      if (before[k % n] != group) nearest[group] = std::min(nearest[group], distances(k));
    }
    for (Index k = 0; k < n * n; ++k) {
      const Index group = before[k / n];
      if (distances(k) <= std::min(reach[group], 2 * nearest[group])) join(labels, k % n, k / n);
    }
    if (labels == before) return normalized(triangles, bases, true);
  }
}

proof::Bases bases_of(const Pair<CMatrix>& triangles, const Indices& labels) {
  return normalized(triangles, separating_bases(triangles, labels), true);
}

}  // namespace gsdpert::core::refinement
