// Step 4 of docs/mathematics/proof.md: refined factors, and enclosures of all that they get wrong.
//
// The refined factors are exact sums: U^ = U0 + dU + dU' + ..., where U0 is the given one.
#pragma once

#include "schur/schur.hpp"
#include "verify/proof_sums.hpp"

namespace gsdpert::core::proof {

// Terms to add to U^ and V^, and to T^ and R^.
struct Correction {
  Pair<CMatrix> unitary, triangle;
};

struct Defects {
  Pair<Ball> residual;  // A V^ - U^ T^, and B V^ - U^ R^
  Pair<Ball> gram;      // U^^H U^ - I, and the same of V^
  Pair<Ball> overlap;   // U0^H U^ - I
};

// For Sum. L^-1 magnifies what the residuals are uncertain by, and nothing magnifies the rest.
struct Tolerances {
  double residual, gram;
};

class Candidate {
 public:
  // The given factors. The exact pencil is within `underflow` of `pencil`, which must outlive this.
  Candidate(const Pencil& pencil, double underflow, const Schur& given, Tolerances tolerances);

  void correct(const Correction& correction);

  [[nodiscard]] Defects defects() const;

  // The given factor is the first term.
  [[nodiscard]] const Expansion& unitary(PairIndex side) const { return unitary_[side]; }
  [[nodiscard]] const Expansion& triangle(PairIndex half) const { return triangle_[half]; }
  // U0^H U0 - I
  [[nodiscard]] const Ball& given_gram(PairIndex side) const { return given_gram_[side]; }

 private:
  void correct_residuals(const Correction& correction);

  const Pencil* pencil_;
  double underflow_;
  double gram_tolerance_;
  Pair<Expansion> unitary_, triangle_;
  Pair<Sum> residual_, gram_, overlap_;
  Pair<Ball> given_gram_;
};

}  // namespace gsdpert::core::proof
