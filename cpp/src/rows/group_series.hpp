// The rows of X and Y whose eigenvalues share a group, by Newton's divided differences.
//
// Let (alpha, beta) be the last eigenvalue of a group, and N = conj(alpha) D_T + conj(beta) D_R on
// it. Then S_T = N^-1 D_T and S_R = N^-1 D_R commute, and take the place of t_a and r_a in the
// formulas of eigenbasis.hpp. Both are linear in K = beta S_T - alpha S_R, and a function c of K is
//
//     c(K) = sum over p of  (K - k_0) ... (K - k_(p-1))  c[k_0, ..., k_p],
//
// with k_0, k_1, ... its diagonal from the bottom. Member p keeps c[k_0, ..., k_p] as its row of C,
// so C is no larger than without groups. Row a of the product before it is a term (a, p), and
//
//     inner(a, a') = sum over their terms of  overlap((a, p), (a', p')) (C C^H)(p, p').
//
// A row outside any group has the one term (a, a). Rows are counted from the bottom, by depth.
#pragma once

#include "operator/unknown_layout.hpp"
#include "rows/grouped_basis.hpp"
#include "schur/sphere.hpp"
#include "support/gram.hpp"

namespace gsdpert::core {

class GroupSeries {
 public:
  struct Member {
    Index depth;
    Index previous;  // the depth of the member below, or -1
    Point centre;    // (alpha, beta)
    Complex scale;   // its diagonal entry of N
    bool needed;     // whether any term uses its row of C
  };

  // One column of X or Y as InnerGrams has it, with a lane for each row.
  struct Column {
    const Gram& products;       // C C^H
    const RealLanes* squares;   // of the terms of each row of C
    const ComplexLanes* z;      // the last column of C, over r_j or t_j
    Pair<double> last_weights;  // |r_j|^2 and |t_j|^2 for Y, 0 for X
  };

  // `inverse` is P^-1 and `gains` are the squared_gains. Multiplies the groups of P by their N,
  // which makes it the O of X.
  GroupSeries(const UnknownLayout& layout, GroupedBasis& basis, const CMatrix& inverse,
              const RMatrix& gains);

  // If there are members, this must come before any column is computed. It sorts them too.
  void tabulate_overlaps(const GroupedBasis& basis, const CMatrix& inverse);

  // From the bottom.
  [[nodiscard]] const std::vector<Member>& members() const { return members_; }
  // The rows from this depth on may belong to a group that has too many terms.
  [[nodiscard]] Index covered() const { return covered_; }

  // Overwrites the rows and columns of the members in `inner`, and their entries of `terms`.
  void fold(const Column& column, Pair<Gram>& inner, Pair<Buffer<double>>& terms) const;

 private:
  // Over f, over g, and for the last column of Y: with the factor S_R, S_T or none.
  static constexpr Index kKinds = 3, kLast = 2;
  using Sums = std::array<Complex, kKinds>;

  struct Term {
    Index row, step;                     // the depths of a and p
    std::array<double, kKinds> squares;  // of all that was added up to give its vectors
    CVector vectors;                     // its row of the product, times P^-1, for each kind
    Index slot = -1;                     // its column of the overlaps, if it has one
  };

  bool expand(const std::vector<Index>& rows, GroupedBasis& basis, const CMatrix& inverse,
              double growth);
  bool add_terms(const std::vector<Index>& rows, const CMatrix& K, double growth, CMatrix vectors,
                 RMatrix squares);
  void add_overlaps(const Column& column, const Term& term, Sums* sums) const;

  Index covered_;
  std::vector<Member> members_;
  std::vector<Term> terms_;  // by row
  std::array<CMatrix, kKinds> overlaps_;
};

}  // namespace gsdpert::core
