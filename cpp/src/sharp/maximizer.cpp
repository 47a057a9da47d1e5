#include "sharp/maximizer.hpp"

#include "support/dense.hpp"
#include "support/execution.hpp"

namespace gsdpert::core {
namespace {

constexpr int kTrialPhases = 90;

}  // namespace

Pencil Maximizer::operator()(Derivative derivative) const {
  const CMatrix conjugate_u = schur_.U.conjugate();
  const CMatrix conjugate_v = schur_.V.conjugate();
  Complex cross = 0;
  for (const PairIndex part : kPairIndices) {
    derivative.alpha[part] = sandwich(conjugate_u, derivative.alpha[part], conjugate_v);
    derivative.beta[part] = sandwich(conjugate_u, derivative.beta[part], conjugate_v);
    cross += square(part == kF ? uncertainty_.size.weight_f : uncertainty_.size.weight_g) *
             derivative.alpha[part].cwiseProduct(derivative.beta[part].conjugate()).sum();
  }
  // For a joint size the best phi is known; for the others it is searched for from there.
  const int trials = uncertainty_.size.joint > 0 ? 1 : kTrialPhases;
  Pair<CMatrix> best;
  double best_gain = -1;
  for (int trial = 0; trial < trials; ++trial) {
    checkpoint();
    const Complex turn = std::polar(1.0, kPi * trial / trials - std::arg(cross) / 2);
    Pair<CMatrix> gradient;
    for (const PairIndex part : kPairIndices) {
      gradient[part] = turn * derivative.alpha[part] + std::conj(turn) * derivative.beta[part];
    }
    const double trial_gain = gain(gradient);
    if (!(trial_gain <= best_gain)) {
      best_gain = trial_gain;
      best = std::move(gradient);
    }
  }
  if (!std::isfinite(best_gain)) throw std::invalid_argument("this entry has no finite bound");
  // Nothing moves this entry, so every perturbation attains its bound.
  if (best_gain == 0) best.fill(CMatrix::Ones(schur_.n(), schur_.n()));
  return {along(best, kF), along(best, kG)};
}

const RMatrix* Maximizer::tolerance(PairIndex part) const {
  return uncertainty_.tolerances && !uncertainty_.known ? &(*uncertainty_.tolerances)[part]
                                                        : nullptr;
}

double Maximizer::gain(const Pair<CMatrix>& gradient) const {
  if (tolerance(kF) == nullptr) {
    return uncertainty_.size.largest_change(frobenius_norm(gradient[kF]),
                                            frobenius_norm(gradient[kG]));
  }
  return moduli(gradient[kF]).cwiseProduct(*tolerance(kF)).sum() +
         moduli(gradient[kG]).cwiseProduct(*tolerance(kG)).sum();
}

CMatrix Maximizer::along(const Pair<CMatrix>& gradient, PairIndex part) const {
  if (tolerance(part) != nullptr) {
    // The factor keeps rounding from pushing a modulus past its tolerance.
    return gradient[part].binaryExpr(*tolerance(part), [](Complex z, double allowed) {
      return std::conj(phase(z)) * (allowed * (1 - 8 * kRoundoff));
    });
  }
  const PerturbationSize& size = uncertainty_.size;
  const Pair<double> weights{size.weight_f, size.weight_g};
  const Pair<double> norms{frobenius_norm(gradient[kF]), frobenius_norm(gradient[kG])};
  const double joint = hypotenuse(weights[kF] * norms[kF], weights[kG] * norms[kG]);
  const double length =
      (part == kF ? size.a : size.b) +
      (joint > 0 ? size.joint * weights[part] * (weights[part] * norms[part] / joint) : 0);
  if (norms[part] == 0) {
    return CMatrix::Constant(schur_.n(), schur_.n(), length / power(schur_.n(), 1));
  }
  return gradient[part].conjugate() * (1 / norms[part]) * length;
}

}  // namespace gsdpert::core
