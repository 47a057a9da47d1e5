#include "verify/proof_eigenvalues.hpp"

#include "support/dense.hpp"

namespace gsdpert::core::proof {
namespace {

constexpr Index kMostPowers = 32;

// 25 bits, so that the complex product of two is exact but for underflow.
Complex short_head(Complex z) {
  return leading_bits(z, std::max(std::abs(z.real()), std::abs(z.imag())), 25);
}

// Step 9a. alpha / beta - point, as (alpha - point beta) / beta with the large terms exact.
Disc offset_of(const LongDisc& alpha, const LongDisc& beta, Complex point) {
  const Complex p = short_head(point);
  const Complex b = short_head(beta.head);
  const Disc leading = Disc{alpha.head} - Disc{stored(p * b), kEta};
  const Disc others = Disc{p} * (Disc{beta.head} - Disc{b}) +
                      (Disc{point} - Disc{p}) * Disc{beta.head} + Disc{point} * beta.tail;
  return (leading - others + alpha.tail) / (Disc{beta.head} + beta.tail);
}

bool is_finite(const Enclosure& enclosure) { return above(enclosure.disc()) < kInfinity; }

// At least value^(1 / k). pow only guesses; the power of the guess is checked.
double root_above(double value, Index k) {
  const double root = std::pow(2 * kEta + value, 1 / static_cast<double>(k)) * (1 + 0x1p-20);
  double reached = root;
  for (Index taken = 1; taken < k; ++taken) reached = down(reached * root);
  return reached >= value ? root : kInfinity;
}

// Step 9b. The eigenvalues of (top, bottom) are c + those of N = bottom^-1 (top - c bottom).
Enclosure enclose_by_powers(const Ball& top, const Ball& bottom, bool inverted) {
  const Index m = top.mid.rows();
  const Ball Z = exactly(inverse(bottom.mid));
  const Complex c = stored(Z.mid.transpose().cwiseProduct(top.mid).sum() / static_cast<double>(m));
  Enclosure result{inverted, c, {0, kInfinity}};
  const double g = norm_above(distances_from_identity(Z, bottom));
  if (!(g <= 0.5)) return result;
  Ball N = Z * (top - c * bottom);
  const RVector columns = column_norms_above(above(N));
  N.rad = up_each(N.rad.rowwise() + 2 * g * columns.transpose());

  Ball raised = N;
  for (Index k = 1; k <= std::min(2 * m, kMostPowers); ++k) {
    if (k > 1) raised = raised * N;
    const double root = root_above(norm_above(above(raised)), k);
    if (root > 4 * result.offset.rad) break;
    result.offset.rad = std::min(result.offset.rad, root);
  }
  return result;
}

// At most sqrt(1 + (2^exponent modulus)^2).
double lift_below(double modulus, int exponent) {
  const double scaled = std::min(std::ldexp(modulus, exponent), DBL_MAX);
  const double clipped = std::min(scaled, 1 / kEta);
  return std::max({1.0, scaled, down(std::sqrt(1 + clipped * clipped))});
}

bool may_meet(const Enclosure& first, const Enclosure& second) {
  const Disc apart = first.inverted == second.inverted ? first.disc() - second.disc()
                                                       : first.disc() * second.disc() - Disc{1};
  return !(below(apart) > 0);
}

}  // namespace

std::optional<Enclosure> enclose_quotient(const LongDisc& alpha, const LongDisc& beta) {
  const Disc denominator = Disc{beta.head} + beta.tail;
  const bool inverted = !(below(denominator) > 2 * denominator.rad);
  const LongDisc& top = inverted ? beta : alpha;
  const LongDisc& bottom = inverted ? alpha : beta;
  const Complex point = stored((top.head + top.tail.mid) / (bottom.head + bottom.tail.mid));
  const Enclosure result{inverted, point, offset_of(top, bottom, point)};
  return is_finite(result) ? std::optional(result) : std::nullopt;
}

std::optional<Enclosure> enclose_spectrum(const Pair<Ball>& pencil) {
  const Enclosure direct = enclose_by_powers(pencil[kF], pencil[kG], false);
  const double centre = above(direct.point);
  if (is_finite(direct) && direct.offset.rad <= std::max(centre, 1.0) / 2) return direct;
  const Enclosure inverted = enclose_by_powers(pencil[kG], pencil[kF], true);
  if (is_finite(inverted) && (inverted.offset.rad < 1 || !is_finite(direct))) return inverted;
  return is_finite(direct) ? std::optional(direct) : std::nullopt;
}

void sharpen(std::vector<Enclosure>& eigenvalues, const Enclosure& other) {
  const auto meets = [&](const Enclosure& own) { return may_meet(own, other); };
  if (std::count_if(eigenvalues.begin(), eigenvalues.end(), meets) != 1) return;
  Enclosure& own = *std::find_if(eigenvalues.begin(), eigenvalues.end(), meets);
  if (own.inverted == other.inverted && other.offset.rad < own.offset.rad) own = other;
}

Distance distance(const Enclosure& exact, Complex alpha, Complex beta, int exponent) {
  if (exact.inverted) {  // which changes no chordal distance
    std::swap(alpha, beta);
    exponent = -exponent;
  }
  const double exact_lift = lift_below(below(exact.disc()), exponent);
  Distance result;
  double chordal = 1;
  if (beta != 0.0) {
    const Disc offset = offset_of({alpha}, {beta}, exact.point);
    const double apart = scale_bound(above(offset - exact.offset), exponent);
    const double lift = lift_below(below(Disc{exact.point} + offset), exponent);
    if (!exact.inverted) result.absolute = apart;
    chordal = up(apart / exact_lift / lift);
  } else if (alpha != 0.0) {
    chordal = up(1 / exact_lift);
  }
  if (chordal < 1) result.chordal = chordal;
  return result;
}

std::pair<Index, Index> count_sides(const std::vector<Enclosure>& eigenvalues, int exponent,
                                    Region region, double boundary, Index infinite) {
  const bool circle = region == Region::iuc || region == Region::ouc;
  const Disc edge{std::ldexp(boundary, -exponent), kEta};
  Index less = 0;  // in modulus or in real part
  Index more = 0;
  Index inverted = 0;
  for (const Enclosure& eigenvalue : eigenvalues) {
    const Disc disc = eigenvalue.disc();
    if (eigenvalue.inverted) {
      ++inverted;
      if (circle && up(above(disc) * above(edge)) < 1) ++more;
      continue;
    }
    // The real part of this decides. Moduli are less sharp than squares, but have the wider range.
    const Disc beyond = circle ? disc * Disc{std::conj(disc.mid), disc.rad} - edge * edge
                               : Disc{disc.mid.real(), disc.rad} - edge;
    if (-beyond.mid.real() > beyond.rad || (circle && above(disc) < below(edge))) ++less;
    if (beyond.mid.real() > beyond.rad || (circle && below(disc) > above(edge))) ++more;
  }
  // Only inverted discs hold infinity, which is in no half plane.
  const Index in_neither = circle ? 0 : std::min(infinite, inverted);
  if (region == Region::iuc || region == Region::lhp) return {less, more + in_neither};
  return {more, less + in_neither};
}

}  // namespace gsdpert::core::proof
