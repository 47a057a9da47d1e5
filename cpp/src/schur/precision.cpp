#include "schur/precision.hpp"

#include <cstdio>
#include <cstdlib>

#include "schur/backward_error.hpp"
#include "support/dense.hpp"
#include "support/execution.hpp"

namespace gsdpert::core {
namespace {

constexpr int kDoubleDigits = 15;
constexpr int kSingleDigits = 9;  // enough to print any number of single precision
// A number with this many digits other than 0 and 9 was more likely computed than typed.
constexpr int kTellingDigits = 4;
// U or V this far from unitary has been through single precision, for all that can be told.
constexpr double kSingleLoss = 1e-9;

// A number as a decimal of `digits` significant digits, the first of which is worth 10^leading.
struct Decimal {
  explicit Decimal(double value) {
    std::array<char, 32> text{};  // d.dddddddddddddde+dd
    static_cast<void>(std::snprintf(text.data(), text.size(), "%.14e", std::abs(value)));
    leading = static_cast<int>(std::strtol(&text[kDoubleDigits + 2], nullptr, 10));
    for (int k = 0; k < kDoubleDigits; ++k) {
      const char digit = text[static_cast<std::size_t>(k == 0 ? 0 : k + 1)];
      if (digit != '0') digits = k + 1;
      if (digit != '0' && digit != '9') ++telling;
    }
    // A shorter decimal may be off by an ulp or two, from a common factor printed apart.
    const bool exact = std::strtod(text.data(), nullptr) == std::abs(value);
    if (digits >= kDoubleDigits - 1 && !exact) digits = kDoubleDigits + 1;
  }

  int digits = 0;
  int leading = 0;
  int telling = 0;
};

// Whether `holds` is true of every real and imaginary part that is not zero.
template <class Test>
bool all_parts(const CMatrix& matrix, const Test& holds) {
  for (Index k = 0; k < matrix.size(); ++k) {
    if (k % 65536 == 65535) checkpoint();
    for (const double part : {matrix(k).real(), matrix(k).imag()}) {
      if (part != 0 && !holds(part)) return false;
    }
  }
  return true;
}

bool fits_in_bits(double value, int bits) {
  int exponent = 0;
  const double shifted = std::ldexp(std::frexp(value, &exponent), bits);
  return shifted == std::trunc(shifted);
}

// All parts fit in single precision, and one needs most of it without being a round decimal.
bool looks_single(const CMatrix& matrix) {
  return all_parts(matrix, [](double part) { return fits_in_bits(part, 24); }) &&
         !all_parts(matrix, [](double part) {
           return fits_in_bits(part, 16) || Decimal(part).telling < kTellingDigits;
         });
}

// The shortest format that prints a matrix: so many significant digits, or so many places.
struct PrintFormat {
  PrintFormat() = default;
  explicit PrintFormat(const CMatrix& matrix) {
    all_parts(matrix, [&](double part) {
      const Decimal decimal(part);
      const int own_places = decimal.digits - 1 - decimal.leading;
      widen(decimal.digits, own_places);
      computed = computed || (decimal.telling >= kTellingDigits && part != std::trunc(part));
      return is_short();
    });
  }

  void widen(int other_digits, int other_places) {
    digits = std::max(digits, other_digits);
    places = std::max(places, other_places);
  }

  // A matrix as plain as the identity was printed like the others.
  void follow_if_plain(const PrintFormat& common) {
    if (computed || digits >= 3) return;
    widen(common.digits, places <= common.places ? common.places : places + common.digits);
  }

  [[nodiscard]] bool is_short() const { return digits <= kDoubleDigits; }

  // The Frobenius norm of what printing can have lost, in whichever of the two ways it was done.
  [[nodiscard]] double loss(const CMatrix& matrix) const {
    const double parts = static_cast<double>(matrix.size()) * (matrix.imag().isZero(0) ? 1 : 2);
    return std::max(5 * std::pow(10.0, -digits) * frobenius_norm(matrix),
                    0.5 * std::pow(10.0, -places) * std::sqrt(parts));
  }

  int digits = 0;
  int places = -400;
  bool computed = false;  // as opposed to typed
};

}  // namespace

double detect_precision(const Schur& factors, Pair<double> losses, double stored) {
  const std::array<const CMatrix*, 4> matrices{&factors.U, &factors.V, &factors.T, &factors.R};
  bool single = std::max(losses[kX], losses[kY]) > kSingleLoss;
  std::array<PrintFormat, 4> formats;
  PrintFormat common;
  for (std::size_t k = 0; k < 4; ++k) {
    single = single || looks_single(*matrices[k]);
    PrintFormat& format = formats[k] = PrintFormat(*matrices[k]);
    // Even two digits were rounded if that is what keeps U or V from being unitary.
    const bool explains = k < 2 && 100 * losses[k] > format.loss(*matrices[k]);
    format.computed = format.is_short() && (format.computed || explains);
    if (format.computed) common.widen(format.digits, format.places);
  }
  std::array<double, 4> printing{};
  for (std::size_t k = 0; k < 4 && common.digits > 0; ++k) {
    PrintFormat& format = formats[k];
    if (!format.is_short() || format.digits == 0) continue;
    single = single || common.digits <= kSingleDigits;
    format.follow_if_plain(common);
    printing[k] = format.loss(*matrices[k]) / (k < 2 ? 1 : frobenius_norm(*matrices[k]));
  }
  // Subnormal entries have lost bits, however they were made.
  for (std::size_t k = 2; k < 4; ++k) {
    const double norm = frobenius_norm(*matrices[k]);
    if (norm > 0) printing[k] += static_cast<double>(factors.n()) * (kLeastSubnormal / norm);
  }
  const double printed =
      (1 + printing[0]) * (1 + printing[1]) * (1 + std::max(printing[2], printing[3])) - 1;
  return std::max({stored, single ? kSingleRoundoff : 0, kRoundoff}) +
         (printed > 0 ? printed / stable_residual(factors.n(), 1) : 0);
}

}  // namespace gsdpert::core
