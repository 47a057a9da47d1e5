#include "verify/proof_environment.hpp"

#include <cfloat>
#include <cmath>
#include <limits>

namespace gsdpert::core::proof {
namespace {

using DoubleLimits = std::numeric_limits<double>;

#if defined(__FAST_MATH__) || defined(__ASSOCIATIVE_MATH__) || defined(_M_FP_FAST) || \
    (defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__) || FLT_EVAL_METHOD != 0
constexpr bool kMacrosAreStandard = false;
#else
constexpr bool kMacrosAreStandard = DoubleLimits::is_iec559;
#endif

// The same number, of which the compiler knows nothing.
double opaque(double value) {
  const volatile double kept = value;
  return kept;
}

// The hardware is asked, since a library may have set its control register directly.
bool rounds_to_nearest_and_underflows_gradually() {
  const double one = opaque(1);
  const double subnormal = opaque(opaque(DBL_MIN) / 2);
  return opaque(one + opaque(DBL_EPSILON / 4)) == one &&
         opaque(one + opaque(3 * DBL_EPSILON / 4)) > one && opaque(subnormal * 2) == DBL_MIN;
}

// Clang defines no macro for what the next two find. This sum is the cut of step 3b.
bool keeps_parentheses() {
  const double shift = opaque(0x3p51);
  return opaque((opaque(0.25) + shift) - shift) == 0;
}

bool honours_nan_and_infinity() {
  return std::isnan(opaque(DoubleLimits::quiet_NaN())) &&
         !std::isfinite(opaque(DoubleLimits::infinity()));
}

}  // namespace

bool arithmetic_is_standard() {
  return kMacrosAreStandard && rounds_to_nearest_and_underflows_gradually() &&
         keeps_parentheses() && honours_nan_and_infinity();
}

}  // namespace gsdpert::core::proof
