#include "schur/balance_check.hpp"

#include <numeric>

#include "schur/eigenvalue_errors.hpp"
#include "schur/shifted.hpp"
#include "support/execution.hpp"

namespace gsdpert::core {
namespace {

// An eigenvalue with a larger relative error than this has no digit to lose.
constexpr double kResolvedError = 0.1;
// Within this many times its error of an eigenvalue, another is at most ten times as wrong.
constexpr double kHarmlessFactor = 9;
// The digits that the average eigenvalue must gain for "auto" to balance.
constexpr double kWorthwhileGain = 0.3;

// Relative to each eigenvalue, so that two normalizations can be compared.
EigenvalueErrors relative_errors(const Problem& problem) {
  if (!problem.pencil) throw std::logic_error("balancing is judged against the pencil");
  const Schur& schur = problem.schur;
  std::vector<Index> all(static_cast<std::size_t>(schur.n()));
  std::iota(all.begin(), all.end(), 0);
  std::optional<Eigenvectors> own;
  const Eigenvectors& vectors = problem.eigenvectors
                                    ? *problem.eigenvectors
                                    : own.emplace(schur, Partition::singletons(schur.n()));
  EigenvalueErrors errors = estimate_errors(schur, *problem.pencil, vectors, all);
  for (Index k = 0; k < schur.n(); ++k) {
    errors.likely[k] /= modulus(eigenvalue_point(schur, k).alpha);
    errors.worst[k] /= modulus(eigenvalue_point(schur, k).alpha);
  }
  return errors;
}

double mean_digits(const RVector& errors) {
  return -errors.unaryExpr([](double error) { return std::log10(std::min(error, 1.0)); }).mean();
}

// Whether the balanced form has no eigenvalue near `value`, which has this relative error.
bool is_lost(Complex value, double error, const Schur& balanced, const CVector& values) {
  const double harmless = kHarmlessFactor * error + stable_residual(balanced.n());
  if ((values.array() - value).abs().minCoeff() <= harmless * modulus(value)) return false;
  // A first-order estimate can vouch for a wrong value. The balanced form then rules it out.
  const Point point = on_sphere(value, 1);
  const double level =
      nominal_rounding(balanced).largest_change(modulus(point.beta), modulus(point.alpha));
  return ShiftedPencil(balanced, point).is_singular_within(2 * level);
}

}  // namespace

bool balancing_helps(const Problem& plain, const Problem& balanced, bool must_gain) {
  const Index n = plain.schur.n();
  const EigenvalueErrors errors = relative_errors(plain);
  CVector values(n);
  for (Index k = 0; k < n; ++k)
    values[k] = quotient(balanced.schur.T(k, k), balanced.schur.R(k, k));
  const int shift = plain.schur.scales.exponent() - balanced.schur.scales.exponent();
  for (Index k = 0; k < n; ++k) {
    checkpoint();
    if (!(errors.likely[k] < kResolvedError)) continue;
    const Complex value = quotient(plain.schur.T(k, k), plain.schur.R(k, k), shift);
    if (std::isinf(value.real()) || is_lost(value, errors.likely[k], balanced.schur, values)) {
      return false;
    }
  }
  return !must_gain ||
         mean_digits(relative_errors(balanced).worst) > mean_digits(errors.worst) + kWorthwhileGain;
}

}  // namespace gsdpert::core
