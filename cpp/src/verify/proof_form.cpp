#include "verify/proof_form.hpp"

#include "support/dense.hpp"

namespace gsdpert::core::proof {
namespace {

constexpr int kMostInflations = 48;

// Step 6. pencil (I + Y) = (I + X) S, where X and Y vanish unless rank[i] > rank[j] and S vanishes
// there.
struct Triangularization {
  Pair<RMatrix> unknowns;  // at least |X| and |Y|
  Pair<RMatrix> shifts;    // at least |S - pencil|, where S does not vanish
};

class FixedPoint {
 public:
  FixedPoint(const Pair<Ball>& pencil, const Indices& rank) : rank_(rank) {
    const Index n = rank.size();
    for (const PairIndex half : kPairIndices) {
      E_[half] = above(pencil[half]);
      E_[half].diagonal() = pencil[half].rad.diagonal();
      moduli_[half] = above(CMatrix(pencil[half].mid.diagonal()));
    }
    const CMatrix& a = pencil[kF].mid;
    const CMatrix& b = pencil[kG].mid;
    reciprocals_.setZero(n, n);
    for (Index j = 0; j < n; ++j) {
      for (Index i = 0; i < n; ++i) {
        if (rank[i] <= rank[j]) continue;
        const double terms = up(moduli_[kF][i] * moduli_[kG][j] + moduli_[kG][i] * moduli_[kF][j]);
        const Disc d{stored(a(i, i) * b(j, j) - b(i, i) * a(j, j)), up(gamma(2) * terms)};
        reciprocals_(i, j) = up(1 / below(d));
      }
    }
  }

  [[nodiscard]] std::optional<Triangularization> find() const {
    Pair<RMatrix> C{2 * E_[kF], 2 * E_[kG]};
    for (int round = 0; round < kMostInflations; ++round) {
      Triangularization found = image(C);
      bool inside = true;
      for (const PairIndex half : kPairIndices) {
        if (!C[half].allFinite() || !found.shifts[half].allFinite()) return std::nullopt;
        inside =
            inside && (up_each(E_[half] + found.shifts[half]).array() <= C[half].array()).all();
        C[half] = 2 * E_[half] + 1.25 * found.shifts[half];
      }
      if (inside) return found;
    }
    return std::nullopt;
  }

 private:
  // Bounds on X, Y and E Y - X H for every point of the box C.
  [[nodiscard]] Triangularization image(const Pair<RMatrix>& C) const {
    const Index n = rank_.size();
    Triangularization result{{RMatrix::Zero(n, n), RMatrix::Zero(n, n)}, {}};
    Pair<RMatrix> H = C;
    for (Index j = 0; j < n; ++j) {
      for (Index i = 0; i < n; ++i) {
        if (rank_[i] <= rank_[j]) continue;
        for (const PairIndex side : kPairIndices) {
          const Index k = side == kX ? i : j;
          const double crossed = up(C[kF](i, j) * moduli_[kG][k] + C[kG](i, j) * moduli_[kF][k]);
          result.unknowns[side](i, j) = up(crossed * reciprocals_(i, j));
        }
        H[kF](i, j) = H[kG](i, j) = 0;
      }
    }
    for (const PairIndex half : kPairIndices) {
      result.shifts[half] = up_each(product_above(E_[half], result.unknowns[kY]) +
                                    product_above(result.unknowns[kX], H[half]));
    }
    return result;
  }

  const Indices& rank_;
  Pair<RMatrix> E_;       // the pencil less the diagonal of its midpoint
  Pair<RVector> moduli_;  // of that diagonal
  RMatrix reciprocals_;   // at least 1 / |d_ij|
};

// Step 5. W (U^^-1 (A, B) V^) Q, and the part of it that the upper triangles of T^ and R^ do not
// give.
struct Transformed {
  Pair<Ball> whole, from_below;
};

Transformed transform(const ExactForm& form, const Defects& defects, const Ball& W, const Ball& Q) {
  const RMatrix of_W = above(W.mid);
  const RMatrix of_Q = above(Q.mid);
  Transformed result;
  for (const PairIndex half : kPairIndices) {
    const Ball triangle = form.triangle[half].rounded();
    const Ball upper{triangle.mid.triangularView<Eigen::Upper>(),
                     triangle.rad.triangularView<Eigen::Upper>()};
    Ball rest{triangle.mid.triangularView<Eigen::StrictlyLower>(),
              triangle.rad.triangularView<Eigen::StrictlyLower>()};
    const RVector columns = column_norms_above(above(defects.residual[half]));
    rest.rad = up_each(rest.rad.rowwise() + 1.02 * columns.transpose());
    const bool centred = (rest.mid.array() == Complex(0)).all();
    result.from_below[half] =
        centred ? Ball{rest.mid, product_above(product_above(of_W, rest.rad), of_Q)} : W * rest * Q;
    result.whole[half] = W * upper * Q + result.from_below[half];
  }
  return result;
}

// Step 7. At least |Z (I - G)^-1|_F, given at least |Z| and the |G| of an upper triangular G.
double solved_norm_above(const RMatrix& Z, const RMatrix& G) {
  RVector columns = column_norms_above(Z);
  for (Index j = 0; j < G.cols(); ++j) {
    const double sum = up(columns[j] + columns.head(j).dot(G.col(j).head(j)), j);
    columns[j] = up(sum / down(1 - G(j, j)));
  }
  return norm_above(columns);
}

// Step 7. At least |W^-1 X W|_F for X, and |Q Y Q^-1|_F for Y.
double turn_above(PairIndex side, const Ball& basis, const RMatrix& unknowns) {
  const Ball guess = exactly(upper_triangular_inverse(basis.mid).triangularView<Eigen::Upper>());
  const Ball& left = side == kX ? guess : basis;
  const Ball& right = side == kX ? basis : guess;
  const RMatrix G = distances_from_identity(left, right);
  const RMatrix Z = product_above(product_above(above(left.mid), unknowns), above(right.mid));
  // Transposing about the antidiagonal turns (I - G)^-1 Z into the same form.
  return side == kY ? solved_norm_above(Z, G)
                    : solved_norm_above(Z.transpose().reverse(), G.transpose().reverse());
}

// Step 8. At least |U* - U^|_F, or infinity.
double unitary_radius(const Candidate& candidate, const Defects& defects, const ExactForm& form,
                      PairIndex side, double z) {
  const LongBall& refined = form.unitary[side];
  const Ball moved = exactly(refined.head) - exactly(candidate.unitary(side)[0]) + refined.tail;
  const Ball& overlap = defects.overlap[side];
  const Index n = overlap.mid.rows();
  RMatrix twice_skew = RMatrix::Zero(n, n);
  for (Index j = 0; j < n; ++j) {
    for (Index i = form.blocks.begin(j); i < form.blocks.end(j); ++i) {
      twice_skew(i, j) =
          above(overlap(i, j) - Disc{std::conj(overlap.mid(j, i)), overlap.rad(j, i)});
    }
  }
  const double g = norm_above(above(defects.gram[side]));
  const double radius = up(7 * g + 20 * z + 2 * norm_above(twice_skew));
  return radius <= 0.125 && norm_above(above(moved)) <= 0.25 ? radius : kInfinity;
}

// Step 9. The members of `places` in pencil + shifts.
Pair<Ball> part_of(const Pair<Ball>& pencil, const Pair<RMatrix>& shifts,
                   const std::vector<Index>& places) {
  const auto m = static_cast<Index>(places.size());
  Pair<Ball> part;
  for (const PairIndex half : kPairIndices) {
    part[half] = {CMatrix(m, m), RMatrix(m, m)};
    for (Index k = 0; k < m * m; ++k) {
      const Index i = places[static_cast<std::size_t>(k % m)];
      const Index j = places[static_cast<std::size_t>(k / m)];
      part[half].mid(k) = pencil[half].mid(i, j);
      part[half].rad(k) = up(pencil[half].rad(i, j) + shifts[half](i, j));
    }
  }
  return part;
}

// Step 9c. Step 6 again parts the groups of one block. Appends a disc for each position.
bool enclose_block(const Pair<Ball>& block, const Indices& labels, std::vector<Enclosure>& discs) {
  const auto parted = FixedPoint(block, labels).find();
  if (!parted) return false;
  const std::size_t first = discs.size();
  for (Index k = 0; k < labels.size(); ++k) {
    std::vector<Index> group;
    for (Index i = 0; i < labels.size(); ++i) {
      if (labels[i] == labels[k]) group.push_back(i);
    }
    const auto disc = group[0] < k ? discs[first + static_cast<std::size_t>(group[0])]
                                   : enclose_spectrum(part_of(block, parted->shifts, group));
    if (!disc) return false;
    discs.push_back(*disc);
  }
  return true;
}

bool enclose_eigenvalues(const Transformed& pencil, const Pair<RMatrix>& shifts,
                         const Indices& labels, ExactForm& form) {
  for (Index k = 0; k < labels.size(); k = form.blocks.end(k)) {
    if (form.blocks.size(k) > 1) {
      std::vector<Index> places;
      for (Index i = k; i < form.blocks.end(k); ++i) places.push_back(i);
      if (!enclose_block(part_of(pencil.whole, shifts, places),
                         labels.segment(k, form.blocks.size(k)), form.eigenvalues)) {
        return false;
      }
      continue;
    }
    // Step 9a. W and Q have 1 here, so the upper triangles give their own entry, unrounded.
    const auto entry = [&](PairIndex half) {
      const LongBall& triangle = form.triangle[half];
      return LongDisc{triangle.head(k, k), triangle.tail(k, k) + pencil.from_below[half](k, k) +
                                               Disc{0, shifts[half](k, k)}};
    };
    const auto disc = enclose_quotient(entry(kF), entry(kG));
    if (!disc) return false;
    form.eigenvalues.push_back(*disc);
  }
  return true;
}

}  // namespace

std::optional<ExactForm> prove_form(const Candidate& candidate, const Defects& defects,
                                    const Bases& bases) {
  const Index n = bases.labels.size();
  ExactForm form;
  form.blocks = Partition(bases.labels);
  for (const PairIndex half : kPairIndices) {
    form.unitary[half] = enclose(candidate.unitary(half));
    form.triangle[half] = enclose(candidate.triangle(half));
    form.given_gram[half] = candidate.given_gram(half);
    form.overlap[half] = defects.overlap[half];
  }
  Ball W = exactly(bases.W.triangularView<Eigen::Upper>());
  Ball Q = exactly(bases.Q.triangularView<Eigen::Upper>());
  Indices rank(n);
  for (Index k = 0; k < n; ++k) {
    rank[k] = form.blocks.begin(k);
    if (form.blocks.size(k) == 1) W.mid(k, k) = Q.mid(k, k) = 1;
  }

  // Step 5 assumes g <= 1/56, which the test of step 8 confirms.
  const Transformed pencil = transform(form, defects, W, Q);
  const auto found = FixedPoint(pencil.whole, rank).find();
  if (!found) return std::nullopt;
  for (const PairIndex side : kPairIndices) {
    const double z = turn_above(side, side == kX ? W : Q, found->unknowns[side]);
    form.unitary_radius[side] = unitary_radius(candidate, defects, form, side, z);
  }
  for (const PairIndex half : kPairIndices) {  // the end of step 8
    const double of_triangle = norm_above(above(form.triangle[half].rounded()));
    const double of_residual = norm_above(above(defects.residual[half]));
    const double of_pencil = up(1.02 * (of_triangle + of_residual));
    form.triangle_radius[half] = up(of_pencil * form.unitary_radius[kY] +
                                    of_triangle * form.unitary_radius[kX] + of_residual);
    if (!(form.triangle_radius[half] < kInfinity)) return std::nullopt;
  }
  if (!enclose_eigenvalues(pencil, found->shifts, bases.labels, form)) return std::nullopt;
  return form;
}

}  // namespace gsdpert::core::proof
