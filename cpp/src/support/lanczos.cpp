#include "support/lanczos.hpp"

#include <algorithm>
#include <utility>

namespace gsdpert::core {
namespace {

// With a relative residual this small, a Ritz value is worth putting to the test.
constexpr double kSettledResidual = 1e-7;
constexpr Index kLongVector = 256;

}  // namespace

// Newton's method on the characteristic polynomial descends monotonically from an upper bound.
void TopEigenvalue::update_ritz_value() {
  const double alpha = steps_.back().alpha;
  if (steps_.size() == 1) {
    ritz_ = alpha;
    return;
  }
  const double half_gap = (ritz_ - alpha) / 2;
  const double floor = ritz_;
  double value = alpha + half_gap + hypotenuse(half_gap, steps_[steps_.size() - 2].beta);
  for (int iteration = 0; iteration < 200 && steps_.size() > 2; ++iteration) {
    // The leading minors of I - T / value and their derivatives, which stay in range.
    const double scale = 1 / value;
    double minor = 1, older_minor = 0, slope = 0, older_slope = 0, coupling = 0;
    for (const Step& step : steps_) {
      const double diagonal = 1 - step.alpha * scale;
      older_slope = std::exchange(slope, minor + diagonal * slope - coupling * older_slope);
      older_minor = std::exchange(minor, diagonal * minor - coupling * older_minor);
      coupling = square(step.beta * scale);
      if (slope < 1e-100) {
        for (double* term : {&minor, &older_minor, &slope, &older_slope}) *term *= 1e100;
      }
    }
    const double correction = minor / slope;
    if (!(correction > 0)) break;
    value = std::max(floor, value * (1 - correction));
    if (correction < 1e-14 || value == floor) break;
  }
  ritz_ = value;
}

// beta_k times the last entry of the unit Ritz vector, by the recurrence run from the bottom up.
double TopEigenvalue::residual() const {
  double entry = 1, below = 0, squares = 1;
  for (std::size_t k = steps_.size() - 1; k > 0 && squares < 1e100; --k) {
    const double above = (ritz_ - steps_[k].alpha) * entry - steps_[k].beta * below;
    below = std::exchange(entry, above / steps_[k - 1].beta);
    squares += square(entry);
  }
  return steps_.back().beta / std::sqrt(squares);
}

bool TopEigenvalue::remainder_rules_out(double value) const {
  // The share covers the rounding of this difference, and a slight loss of orthogonality.
  double remainder = squares_ * (1 + 1e-6), pivot = 1, coupling = 0;
  for (const Step& step : steps_) {
    pivot = value - step.alpha - coupling / pivot;
    if (!(pivot > 0)) return false;
    coupling = square(step.beta);
    remainder -= square(step.alpha) + 2 * coupling;
  }
  return std::sqrt(remainder) <= value - coupling / pivot;
}

// Whether an eigenvalue above `value`, which exceeds the Ritz value, would mean an unlucky start.
bool TopEigenvalue::start_rules_out(double value) const {
  const double enough = squared_start_ / risk_;
  if (std::isinf(enough)) return false;
  double polynomial = 1, older = 0, coupling = 0, squares = 1;
  for (const Step& step : steps_) {
    const double next = ((value - step.alpha) * polynomial - coupling * older) / step.beta;
    if (!(next > 0)) return false;
    older = std::exchange(polynomial, next);
    coupling = step.beta;
    squares += square(next);
    if (squares >= enough) return true;
  }
  return false;
}

void TopEigenvalue::extend(double alpha, double beta) {
  if (dimension_ > kLongVector) checkpoint();
  if (!std::isfinite(alpha) || !std::isfinite(beta)) {
    ritz_ = kInfinity;
    return;
  }
  if (steps_.empty()) steps_.reserve(32);
  steps_.push_back({alpha, beta});
  update_ritz_value();
}

bool TopEigenvalue::add(double alpha, double beta, bool orthogonal) {
  if (done_) return true;
  extend(alpha, beta);
  if (ritz_ == kInfinity) return done_ = true;
  const double error = residual();
  const double gap = ritz_ * (1 - 1e-6) - std::sqrt(std::abs(squares_ - square(ritz_)));
  if (gap > 0) proved_ = std::min(proved_, ritz_ + square(error) / gap);
  const double target = ritz_ * (1 + accuracy_.tolerance);
  if (orthogonal && remainder_rules_out(target * (1 - 1e-6))) proved_ = std::min(proved_, target);
  done_ = proved_ <= target || beta == 0 ||
          static_cast<int>(steps_.size()) >= accuracy_.max_steps ||
          (risk_ > 0 ? start_rules_out(target) : error <= kSettledResidual * ritz_);
  return done_;
}

// The first trial nearly always passes. Otherwise the trials climb fast, and bisection follows.
double TopEigenvalue::bound(const std::function<bool(double)>& exceeds) const {
  assert(done_);
  double low = std::max(ritz_, 0.0);
  double high = proved_;
  const auto attempt = [&](double value) { (exceeds(value) ? high : low) = value; };
  double step = accuracy_.tolerance * (low > 0 ? low : high);
  while (step > 0 && low + step < high) {
    attempt(low + step);
    step *= 16;
  }
  while (high - low > 20 * accuracy_.tolerance * high) attempt((low + high) / 2);
  return high;
}

double TopEigenvalue::likely_bound() const {
  assert(risk_ > 0);
  return bound([this](double value) { return start_rules_out(value); });
}

}  // namespace gsdpert::core
