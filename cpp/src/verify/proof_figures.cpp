#include "verify/proof_figures.hpp"

#include "support/assignment.hpp"

namespace gsdpert::core::proof {
namespace {

// Step 10a. At least |exact - matrix|, if exact is within `radius` of `refined`.
RMatrix distances(const LongBall& refined, double radius, const CMatrix& matrix) {
  return up_each(above(exactly(refined.head) - exactly(matrix) + refined.tail).array() + radius);
}

// Step 10b. Entry p - 1 is at least the Frobenius norm of rows ..p - 1 and columns p...
RVector upper_corners_above(const RMatrix& matrix) {
  const Index n = matrix.rows();
  RVector rows = RVector::Zero(n);  // the squares from column p on
  RVector norms(n - 1);
  for (Index p = n - 1; p > 0; --p) {
    rows += matrix.col(p).cwiseAbs2();
    norms[p - 1] = up(std::sqrt(rows.head(p).sum()), 2 * n);
  }
  return norms;
}

// An angle is at most sin / (1 - sin^2). A cut within a block has no deflating subspace.
void set_angles(const RVector& sines, const Partition& blocks, RMatrix& angles) {
  for (Index p = 1; p <= sines.size(); ++p) {
    const double sine = sines[p - 1];
    const double angle = up(sine / down(1 - up(sine * sine)));
    if (blocks.begin(p) == p && angle < abi::kRightAngle) angles(p - 1) = angle;
  }
}

// Step 10b, for the given factor.
void bound_given_unitary(const ExactForm& form, PairIndex side, const CMatrix& given,
                         Bounds& error) {
  const double radius = form.unitary_radius[side];
  const Ball& gram = form.given_gram[side];
  const Ball& overlap = form.overlap[side];
  error[kUnitaries[side]] = distances(form.unitary[side], radius, given);
  error[kUnknowns[side]] = strictly_lower(up_each(above(overlap - gram).array() + 2 * radius));
  const double least_singular_value = down(1 - norm_above(above(gram)));
  const RVector corners = up_each(upper_corners_above(above(overlap)).array() + 2 * radius);
  set_angles(up_each(corners / least_singular_value), form.blocks, error[kAngles[side]]);
}

// Step 10c, for the rounded one.
void bound_rounded_unitary(const ExactForm& form, PairIndex side, Bounds& bounds) {
  const LongBall& refined = form.unitary[side];
  const Index n = refined.head.rows();
  const RMatrix& entries = bounds[kUnitaries[side]] =
      distances(refined, form.unitary_radius[side], refined.head);
  const RVector columns = column_norms_above(entries);
  const RVector lengths = column_norms_above(above(refined.head));
  bounds[kUnknowns[side]] = strictly_lower(up_each(lengths * columns.transpose()));
  RVector sines(n - 1);
  for (Index p = 1; p < n; ++p) sines[p - 1] = norm_above(columns.head(p));
  set_angles(sines, form.blocks, bounds[kAngles[side]]);
}

// Step 10a, for a matrix that is zero below the blocks, as the exact one is.
void bound_triangle(const ExactForm& form, PairIndex half, const CMatrix& matrix, double scale,
                    Bounds& bounds) {
  RMatrix entries = distances(form.triangle[half], form.triangle_radius[half], matrix);
  const int exponent = std::ilogb(scale);
  for (Index j = 0; j < matrix.cols(); ++j) {
    for (Index i = 0; i < matrix.rows(); ++i) {
      const Complex shown = matrix(i, j) * scale;
      if (i >= form.blocks.end(j) && matrix(i, j) == 0.0) {
        entries(i, j) = 0;
      } else if (std::isfinite(shown.real()) && std::isfinite(shown.imag())) {
        entries(i, j) = scale_bound(entries(i, j), exponent);
      } else {
        entries(i, j) = kInfinity;
      }
    }
  }
  bounds[kDiagonals[half]] = entries.diagonal();
  bounds[kTriangles[half]] = std::move(entries);
}

// Step 11a, for a number in the caller's scale. What underflow takes from it is below eta.
Distance distance_of_shown(const Enclosure& exact, Complex shown, int exponent) {
  if (std::isinf(shown.real()) || std::isinf(shown.imag())) return distance(exact, 1, 0, exponent);
  const Complex normalized = times_power_of_two(shown, -exponent);
  // 1 / normalized would magnify that loss.
  if (exact.inverted && shown != 0.0 && !(below(normalized) > 0)) return {};
  return distance(exact, normalized, 1, exponent);
}

void bound_eigenvalues(const Schur& given, const ExactForm& form, int exponent, Verified& result) {
  const CVector shown = shown_eigenvalues(given);

  for (Index k = 0; k < given.n(); ++k) {
    const Enclosure& exact = form.eigenvalues[static_cast<std::size_t>(k)];
    // The given eigenvalue is t / r, and also the double that the user sees of it.
    const Distance of_quotient = distance(exact, given.T(k, k), given.R(k, k), exponent);
    const Distance of_shown = distance_of_shown(exact, shown[k], exponent);
    result.error[Field::eigenvalues](k) = std::max(of_quotient.absolute, of_shown.absolute);
    result.error[Field::chordal](k) = std::max(of_quotient.chordal, of_shown.chordal);

    const Distance of_refined = distance_of_shown(exact, result.eigenvalues[k], exponent);
    result.bounds[Field::eigenvalues](k) = of_refined.absolute;
    result.bounds[Field::chordal](k) = of_refined.chordal;
  }
}

// Step 11b.
void count_in_region(const Problem& problem, const Order& order, const ExactForm& form,
                     int exponent, Verified& result) {
  if (!order.region || !problem.pencil) return;
  const bool circle = *order.region == Region::iuc || *order.region == Region::ouc;
  const Index infinite = problem.schur.n() - structural_rank(problem.pencil->B);
  const auto [inside, outside] = count_sides(form.eigenvalues, exponent, *order.region,
                                             order.boundary.value_or(circle ? 1 : 0), infinite);
  result.inside = inside;
  result.outside = outside;
}

}  // namespace

CVector shown_eigenvalues(const Schur& schur) {
  CVector values(schur.n());
  for (Index k = 0; k < schur.n(); ++k) {
    values[k] =
        quotient(stored(schur.T(k, k) * schur.scales.a), stored(schur.R(k, k) * schur.scales.b));
  }
  return values;
}

Verified figures(const Problem& problem, const Order& order, const ExactForm& form,
                 CVector refined) {
  const Schur& given = problem.schur;
  Verified result;
  result.proved = true;
  result.eigenvalues = std::move(refined);
  result.blocks = form.blocks;
  result.form = {form.triangle[kF].head, form.triangle[kG].head, form.unitary[kX].head,
                 form.unitary[kY].head, given.scales};
  result.error = result.bounds = trivial_bounds(given.n(), Wanted(abi::Fields().set()));
  for (const PairIndex half : kPairIndices) {
    bound_given_unitary(form, half, half == kX ? given.U : given.V, result.error);
    bound_rounded_unitary(form, half, result.bounds);
    const double scale = scale_of(given, half);
    bound_triangle(form, half, half == kF ? given.T : given.R, scale, result.error);
    bound_triangle(form, half, form.triangle[half].head, scale, result.bounds);
  }
  const int exponent = given.scales.exponent();
  bound_eigenvalues(given, form, exponent, result);
  count_in_region(problem, order, form, exponent, result);
  return result;
}

}  // namespace gsdpert::core::proof
