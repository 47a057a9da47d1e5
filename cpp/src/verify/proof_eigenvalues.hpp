// Steps 9 and 11 of docs/mathematics/proof.md: discs that hold eigenvalues, and what follows from
// them.
#pragma once

#include <optional>

#include "verify/proof_sums.hpp"

namespace gsdpert::core::proof {

// A number in head + tail.
struct LongDisc {
  Complex head;
  Disc tail{};
};

// An eigenvalue of the normalized pencil, or its reciprocal if `inverted`, is in point + offset.
struct Enclosure {
  bool inverted = false;
  Complex point;
  Disc offset;

  [[nodiscard]] Disc disc() const { return Disc{point} + offset; }
};

// Step 9a: of alpha / beta. Step 9b: of all eigenvalues of a square pencil, which is then regular.
std::optional<Enclosure> enclose_quotient(const LongDisc& alpha, const LongDisc& beta);
std::optional<Enclosure> enclose_spectrum(const Pair<Ball>& pencil);

// Step 9d. Takes a smaller disc that holds an eigenvalue, if only one of all n can be that.
void sharpen(std::vector<Enclosure>& eigenvalues, const Enclosure& other);

// Step 11a. Bounds on the distance of alpha / beta from the enclosed eigenvalue, once both are
// multiplied by 2^exponent.
struct Distance {
  double absolute = kInfinity;
  double chordal = 1;
};
Distance distance(const Enclosure& exact, Complex alpha, Complex beta, int exponent);

// Step 11b. How many eigenvalues, multiplied by 2^exponent, are certainly in the region, and how
// many are certainly not. At least `infinite` of them are known to be exactly infinite.
std::pair<Index, Index> count_sides(const std::vector<Enclosure>& eigenvalues, int exponent,
                                    Region region, double boundary, Index infinite);

// Step 10. At least 2^exponent bound, plus what underflow takes from two numbers scaled alike.
inline double scale_bound(double bound, int exponent) {
  return or_infinity(std::ldexp(up(bound), exponent) +
                     4 * std::numeric_limits<double>::denorm_min());
}

}  // namespace gsdpert::core::proof
