// A small change of a given shape that puts an eigenvalue on the boundary.
//
// With C = (zB - A)^-1, the multiple t of D = dA - z dB does so at z if 1 / t is an eigenvalue of
// C D. Power iteration on C D, which turns the phases of D towards its own left and right vectors
// x and y, makes that eigenvalue large. The search over z starts beside the eigenvalues that are
// the easiest to move. Last, Rayleigh quotient iteration finds t to full accuracy.
#include "bounds/regions.hpp"
#include "bounds/separation.hpp"
#include "schur/ordering.hpp"
#include "support/dense.hpp"
#include "support/execution.hpp"

namespace gsdpert::core {
namespace {

// The multiply-adds for the starting points, of which there are at least kFewestStarts.
constexpr double kStartsBudget = 2e8, kFewestStarts = 4;
// A point this many times beyond the finite eigenvalues stands for the infinite one of a line.
constexpr double kNearInfinity = 1e4;

CVector phases_of(const CVector& vector) {
  return vector.unaryExpr([](Complex z) { return phase(z); });
}

struct Push {
  double position = 0;
  Complex z;
  double gain = 0;  // about 1 / |t|; infinite if z is an eigenvalue
  CVector x, y;
};

class CrossingSearch {
 public:
  CrossingSearch(Cache& cache, Tolerance shape)
      : cache_(cache),
        stored_(stored_pencil(cache)),
        shape_(std::move(shape)),
        eigenvalues_(normalized_eigenvalues(cache.schur())),
        circle_(is_circle(required_region(cache, "crossing"))) {
    const double boundary = normalized_boundary(cache.options().order, cache.schur().scales);
    boundary_ = circle_ ? Arc{0, boundary} : Arc{boundary};
  }

  // The best pushes found, in the order in which to try them.
  [[nodiscard]] std::vector<Push> pushes() const {
    std::vector<Push> found;
    for (const double position : starts()) found.push_back(push_at(position));
    const auto stronger = [](const Push& a, const Push& b) { return a.gain > b.gain; };
    std::stable_sort(found.begin(), found.end(), stronger);
    found.resize(std::min<std::size_t>(found.size(), 3));
    found.insert(found.begin(), climbed(found.front()));
    return found;
  }

  // The change of the normalized pencil along a push that makes z an eigenvalue, if there is one.
  [[nodiscard]] Crossing completed(const Push& push) const {
    const Index n = stored_.n();
    if (std::isinf(push.gain)) return {0, {CMatrix::Zero(n, n), CMatrix::Zero(n, n)}};
    const Pencil unit = unit_change(push);
    const CMatrix D = unit.A - push.z * unit.B;
    const CMatrix M = push.z * stored_.pencil.B - stored_.pencil.A;
    CVector x = push.x, y = push.y;
    Complex t = kInfinity;
    for (int step = 0; step < 60; ++step) {
      const Complex slope = y.dot(D * x), next = y.dot(M * x) / slope;
      const double blur = 8 * kRoundoff * moduli(y).col(0).dot(moduli(M) * moduli(x).col(0));
      if (!std::isfinite(modulus(next))) return {};
      const bool settled = modulus(next - t) <= 1e-13 * modulus(next) + blur / modulus(slope);
      t = next;
      if (settled) return {modulus(t), {t * unit.A, t * unit.B}};
      const CMatrix C = equilibrated_inverse(M - t * D);
      if (!C.allFinite()) return {modulus(t), {t * unit.A, t * unit.B}};
      x = (C * (D * x)).stableNormalized();
      y = (C.adjoint() * (D.adjoint() * y)).stableNormalized();
    }
    return {};
  }

 private:
  [[nodiscard]] std::vector<double> starts() const {
    std::vector<std::pair<double, double>> ranked;
    double largest = std::abs(boundary_.origin.real());
    for (Index k = 0; k < eigenvalues_.size(); ++k) {
      const Complex value = eigenvalues_[k];
      if (cache_.problem().infinite[k] || !std::isfinite(modulus(value))) continue;
      largest = std::max(largest, modulus(value));
      // Real eigenvalues of a real pencil lead to the points on the axis, which are always tried.
      if (stored_.real && !(value.imag() > 1e-8 * modulus(value))) continue;
      const double position = circle_ ? std::arg(value) : value.imag();
      ranked.emplace_back(modal_form(cache_).multiple_to_reach(k, boundary_.at(position), shape_),
                          position);
    }
    std::sort(ranked.begin(), ranked.end());
    std::vector<double> positions{0, circle_ ? kPi : kNearInfinity * (largest > 0 ? largest : 1)};
    for (const auto& [multiple, position] : ranked) positions.push_back(position);
    for (int k = 1; k < 8; ++k) {
      const double position = circle_ ? k * kPi / 8 : largest * std::pow(4.0, 2 - k);
      positions.push_back(position);
      if (!stored_.real) positions.push_back(-position);
    }
    const double most = 2 + std::max(kFewestStarts, kStartsBudget / power(stored_.n() + 20, 3));
    positions.resize(std::min(positions.size(), static_cast<std::size_t>(most)));
    return positions;
  }

  // A pattern search, in steps that start from the distance to the nearest eigenvalue.
  [[nodiscard]] Push climbed(Push best) const {
    double step = std::min(distance_to(eigenvalues_, best.z) / boundary_.speed(),
                           circle_ ? 1 : modulus(best.z) + 1) /
                  2;
    for (int round = 0, halvings = 0; round < 8 && halvings < 3 && std::isfinite(best.gain);
         ++round) {
      Push tried = push_at(best.position + step);
      if (!(tried.gain > 1.002 * best.gain)) tried = push_at(best.position + (step = -step));
      if (tried.gain > 1.002 * best.gain) {
        best = std::move(tried);
      } else {
        step /= 2;
        ++halvings;
      }
    }
    return best;
  }

  [[nodiscard]] Push push_at(double position) const {
    checkpoint();
    Push best{position, boundary_.at(position), 0, {}, {}};
    const CMatrix C = stored_.resolvent(best.z);
    if (!C.allFinite()) {
      best.gain = std::isfinite(modulus(best.z)) ? kInfinity : 0;
      return best;
    }
    const RMatrix G = shape_.entries ? shape_.entries_at(modulus(best.z)) : RMatrix();
    const double size = shape_.norm_at(modulus(best.z));
    // A real start keeps the change real at a real point of a real pencil.
    CVector x = CVector::NullaryExpr(C.rows(), [](Index k) { return std::cos(1 + power(k, 2)); });
    CVector y = C.adjoint() * x;
    x = C * phases_of(y);
    for (int step = 0, stalled = 0; step < 40 && stalled < 4; ++step) {
      x.stableNormalize();
      y.stableNormalize();
      CVector right = size * y, left = size * x;  // D x and D^H y
      if (shape_.entries) {
        right = phases_of(y).cwiseProduct(G * moduli(x).col(0));
        left = phases_of(x).cwiseProduct(G.transpose() * moduli(y).col(0));
      }
      const CVector next = C * right;
      const double gain = modulus(left.dot(next) / y.dot(right));
      // Early quotients may overshoot, so the last one counts.
      stalled = std::abs(gain - best.gain) <= 1e-3 * gain ? stalled + 1 : 0;
      if (!std::isfinite(gain)) break;
      best.gain = gain;
      best.x = x;
      best.y = y;
      x = next.stableNormalized();
      left =
          shape_.entries ? CVector(phases_of(x).cwiseProduct(G.transpose() * moduli(y).col(0))) : x;
      y = C.adjoint() * left;
    }
    return best;
  }

  // (dA, dB) of the size of the shape, with dA and -z dB both pointing from x to y.
  [[nodiscard]] Pencil unit_change(const Push& push) const {
    const Complex against = -std::conj(phase(push.z));
    if (shape_.entries) {
      const CMatrix turns = phases_of(push.y) * phases_of(push.x).adjoint();
      return {turns.cwiseProduct((*shape_.entries)[kF]),
              against * turns.cwiseProduct((*shape_.entries)[kG])};
    }
    const PerturbationSize& size = shape_.norms;
    const double on_b = size.weight_g * modulus(push.z);
    const double joint = size.joint == 0 ? 0 : size.joint / hypotenuse(size.weight_f, on_b);
    const CMatrix direction = push.y * push.x.adjoint();
    return {(size.a + joint * square(size.weight_f)) * direction,
            against * (size.b + joint * size.weight_g * on_b) * direction};
  }

  Cache& cache_;
  const StoredPencil& stored_;
  Tolerance shape_;
  CVector eigenvalues_;
  bool circle_;
  Arc boundary_;
};

}  // namespace

Crossing crossing(Cache& cache, const Uncertainty& uncertainty) {
  required_region(cache, "crossing");
  Tolerance shape = tolerance_of_data(cache, uncertainty);
  if (shape.is_zero()) shape = Tolerance(uncertainty.size);  // rounding
  if (shape.is_zero() || cache.n() == 0) return {};
  const CrossingSearch search(cache, std::move(shape));
  Crossing best;
  for (const Push& push : search.pushes()) {
    if (!(push.gain > 0) || push.gain * best.multiple < 1.01) continue;
    Crossing found = search.completed(push);
    if (found.multiple < best.multiple) best = std::move(found);
  }
  if (std::isinf(best.multiple)) return {};
  for (const PairIndex half : kPairIndices) {
    CMatrix& change = half == kF ? best.change.A : best.change.B;
    change *= scale_of(cache.schur(), half);
    cache.problem().scaling.undo(change);
    if (!change.allFinite()) return {};
  }
  return best;
}

}  // namespace gsdpert::core
