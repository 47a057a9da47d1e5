#include "schur/given.hpp"

#include <cstdio>
#include <string>
#include <utility>

#include "schur/backward_error.hpp"
#include "schur/precision.hpp"
#include "support/dense.hpp"

namespace gsdpert::core {
namespace {

// Further from unitary, or from the pencil, is a mistake rather than rounding.
constexpr double kLargestLoss = 0.25;
constexpr double kLargestMisfit = 0.1;
constexpr Index kProbeColumns = 4;

std::string two_digits(double value) {
  std::array<char, 16> text{};
  static_cast<void>(std::snprintf(text.data(), text.size(), "%.2g", value));
  return text.data();
}

double checked_loss(const CMatrix& Q, const std::string& name) {
  const double loss = frobenius_norm(departure_from_unitary(Q));
  if (loss <= kLargestLoss) return loss;
  throw std::invalid_argument(name + " is not unitary: the norm of " + name + "^H " + name +
                              " - I is " + two_digits(loss));
}

// Clears rounding dust below the diagonal and returns its relative norm. With `blocks`, isolated
// subdiagonal entries may stay.
double clear_dust(CMatrix& matrix, bool blocks, double precision, const char* name) {
  const Index n = matrix.rows();
  const double norm = frobenius_norm(matrix);
  const double dust = 4 * precision * norm;
  double cleared = 0;
  for (Index j = 0; j < n; ++j) {
    for (Index i = j + 1; i < n; ++i) {
      const bool in_block = blocks && i == j + 1 && (j == 0 || matrix(j, j - 1) == 0.0);
      const double size = modulus(matrix(i, j));
      if (size > dust && !in_block) {
        throw std::invalid_argument(std::string(name) + " is not upper triangular: entry (" +
                                    std::to_string(i) + ", " + std::to_string(j) + ") is not zero");
      }
      // Of two neighbours on the subdiagonal, only one can belong to a block.
      if (in_block && (size > dust || i + 1 == n || modulus(matrix(i + 1, i)) <= size)) continue;
      cleared = hypotenuse(cleared, size);
      matrix(i, j) = 0;
    }
  }
  return cleared == 0 ? 0 : cleared / frobenius_norm(matrix);
}

// The four ways to read a matrix, as bits: 1 transposes and conjugates, 2 conjugates.
constexpr std::array<const char*, 4> kReadings{"", "the conjugate transpose of ",
                                               "the conjugate of ", "the transpose of "};

// (the matrix as read)^H probes
CMatrix probed(const CMatrix& matrix, std::size_t reading, const CMatrix& probes) {
  const CMatrix read = reading < 2 ? matrix : CMatrix(matrix.conjugate());
  return reading % 2 == 1 ? product(read, probes) : adjoint_product(read, probes);
}

struct Convention {
  std::size_t u, v, pencil;  // readings
  bool sides_swapped, matrices_swapped;

  static constexpr std::size_t kCount = 256;
  static Convention numbered(std::size_t k) {
    return {k % 4, k / 4 % 4, k / 64, k / 16 % 2 == 1, k / 32 % 2 == 1};
  }

  [[nodiscard]] std::vector<std::string> changes() const {
    std::vector<std::string> words;
    if (u != 0) words.push_back(kReadings[u] + std::string("U"));
    if (v != 0) words.push_back(kReadings[v] + std::string("V"));
    if (sides_swapped) words.emplace_back("U and V swapped");
    if (matrices_swapped) words.emplace_back("T and R swapped");
    if (pencil != 0) words.push_back(kReadings[pencil] + std::string("A and B"));
    return words;
  }

  [[nodiscard]] const char* hint() const {
    if (matrices_swapped) return " (Julia's S and T, and LAPACK's, are T and R here)";
    if (u == 1 && v == 0) return " (as MATLAB's Q is; use Schur.from_matlab)";
    return pencil == 3 ? " (were they stored by rows and read by columns?)" : "";
  }
};

// Compares W^H A X with (U^H W)^H T (V^H X), and B likewise, for a few fixed columns W and X.
class Sketches {
 public:
  Sketches(const Schur& factors, const Pencil& pencil)
      : norms_{{{frobenius_norm(factors.T), frobenius_norm(factors.R)},
                {frobenius_norm(pencil.A), frobenius_norm(pencil.B)}}} {
    const Index n = factors.n();
    Pair<CMatrix> probes{CMatrix(n, kProbeColumns), CMatrix(n, kProbeColumns)};
    const double length = 1 / std::sqrt(static_cast<double>(n * kProbeColumns));
    for (Index k = 0; k < n * kProbeColumns; ++k) {
      probes[kX](k) = std::polar(length, 0.7311 * power(k + 1, 2));
      probes[kY](k) = std::polar(length, 1.9173 * power(k + 2, 2));
    }
    for (std::size_t reading = 0; reading < 4; ++reading) {
      for (const PairIndex which : kPairIndices) {
        const CMatrix& Q = which == kX ? factors.U : factors.V;
        left_[which][reading] = probed(Q, reading, probes[kX]);
        const CMatrix right = probed(Q, reading, probes[kY]);
        right_[which][reading] = {product(factors.T, right), product(factors.R, right)};
        const CMatrix& matrix = which == kF ? pencil.A : pencil.B;
        pencil_[which][reading] = adjoint_product(probed(matrix, reading, probes[kX]), probes[kY]);
      }
    }
  }

  // An estimate of the larger relative residual.
  [[nodiscard]] double misfit(const Convention& way) const {
    const CMatrix& left = way.sides_swapped ? left_[kY][way.v] : left_[kX][way.u];
    const Pair<CMatrix>& right = way.sides_swapped ? right_[kX][way.u] : right_[kY][way.v];
    double worst = 0;
    for (const PairIndex which : kPairIndices) {
      const std::size_t triangle = (which == kG) != way.matrices_swapped ? 1 : 0;
      const double norm = std::max(norms_[0][triangle], norms_[1][which]);
      const CMatrix residual = pencil_[which][way.pencil] - adjoint_product(left, right[triangle]);
      if (norm > 0) worst = std::max(worst, frobenius_norm(residual) / norm);
    }
    return worst * static_cast<double>(left.rows());
  }

 private:
  Pair<Pair<double>> norms_;  // of T and R, and of A and B
  Pair<std::array<CMatrix, 4>> left_, pencil_;
  Pair<std::array<Pair<CMatrix>, 4>> right_;
};

}  // namespace

GivenFactors adopt_factors(Schur factors, std::optional<double> stated, double stored) {
  if (stated && !(*stated >= 0 && std::isfinite(*stated))) {
    throw std::invalid_argument("precision must be finite and non-negative");
  }
  const Pair<double> losses{checked_loss(factors.U, "U"), checked_loss(factors.V, "V")};
  double precision =
      stated ? std::max(*stated, kRoundoff) : detect_precision(factors, losses, stored);
  factors.scales = normalize(factors.T, factors.R);
  const bool real = factors.T.imag().isZero(0) && factors.R.imag().isZero(0);
  // However rough the factors, an entry of a thousandth of the norm is no dust.
  const double fine = std::min(precision, 2.5e-4);
  const double dust =
      std::max(clear_dust(factors.T, real, fine, "T"), clear_dust(factors.R, false, fine, "R"));
  if (dust > 0) precision += dust / stable_residual(factors.n(), 1);
  const bool had_blocks = split_blocks(factors);
  return {std::move(factors), precision, had_blocks};
}

void require_fit(const Schur& factors, const Pencil& pencil, double precision) {
  if (factors.n() == 0) return;
  const Sketches sketches(factors, pencil);
  const double misfit = sketches.misfit(Convention::numbered(0));
  if (misfit <= std::min(10 * stable_residual(factors.n(), precision), kLargestMisfit)) return;
  std::optional<Convention> simplest;
  for (std::size_t k = 1; k < Convention::kCount; ++k) {
    const Convention way = Convention::numbered(k);
    if (sketches.misfit(way) > std::min(misfit / 10, kLargestMisfit)) continue;
    if (!simplest || way.changes().size() < simplest->changes().size()) simplest = way;
  }
  if (!simplest && misfit <= kLargestMisfit) return;
  std::string message =
      "the factors do not fit A = U T V^H and B = U R V^H: the relative residual is about " +
      two_digits(misfit);
  if (!simplest) {
    throw std::invalid_argument(message + ", and no transposing, conjugating or swapping mends it");
  }
  const char* link = ". They do fit with ";
  for (const std::string& change : simplest->changes()) {
    message += std::exchange(link, " and ") + change;
  }
  throw std::invalid_argument(message + simplest->hint());
}

}  // namespace gsdpert::core
