#include "rows/gram.hpp"

namespace gsdpert::core {
namespace {

double real_inner_product(const ComplexLanes* a, const ComplexLanes* b, Index count) {
  RealLanes sum{};
  for (Index s = 0; s < count; ++s) sum += a[s].re * b[s].re + a[s].im * b[s].im;
  return sum.sum();
}

void fill_start_vector(ComplexLanes* vector, Index order) {
  vector[strip_count(order) - 1] = ComplexLanes{};
  for (Index u = 0; u < order; ++u) vector[u / kLanes].set_lane(u % kLanes, start_entry(u));
}

}  // namespace

double Gram::trace() const {
  double sum = 0;
  for (Index u = 0; u < n(); ++u) sum += diagonal(u);
  return sum;
}

void Gram::fold_into(Gram& sum) {
  ComplexLanes* const own = strip(0);
  ComplexLanes* const total = sum.strip(0);
  for (Index k = 0, end = size(); k < end; ++k) own[k] = total[k] = total[k] + own[k];
}

void Gram::combine(double own_weight, double weight, const Gram& other) {
  ComplexLanes* const own = strip(0);
  const ComplexLanes* const added = other.strip(0);
  for (Index k = 0, end = size(); k < end; ++k) {
    own[k] = broadcast(own_weight) * own[k] + broadcast(weight) * added[k];
  }
}

void Gram::clear_padding() {
  const Index last = count() - 1;
  ComplexLanes* const entries = strip(last);
  for (Index lane = n() - last * kLanes; lane < kLanes; ++lane) {
    for (Index u = 0; u < n(); ++u) entries[u].set_lane(lane, 0);
  }
  std::fill(entries + n(), entries + length(last), ComplexLanes{});
}

// Each stored entry serves both triangles. `partial` gathers the sums that run across the lanes.
void Gram::apply(const ComplexLanes* in, ComplexLanes* out, ComplexLanes* partial) const {
  for (Index s = 0; s < count(); ++s) {
    const ComplexLanes* entries = strip(s);
    const ComplexLanes own = in[s];
    std::array<ComplexLanes, 2> sums{};
    for (Index t = 0; t <= s; ++t, entries += kLanes) {
      for (Index lane = 0; lane < kLanes; ++lane) {
        const ComplexLanes scalar{broadcast(in[t].re[lane]), broadcast(in[t].im[lane])};
        sums[lane % 2] = plus_conjugate_product(sums[lane % 2], entries[lane], scalar);
        ComplexLanes& across = partial[t * kLanes + lane];
        across = t < s ? plus_product(across, entries[lane], own) : ComplexLanes{};
      }
    }
    out[s] = sums[0] + sums[1];
  }
  for (Index s = 0; s + 1 < count(); ++s) {
    ComplexLanes sums;
    for (Index lane = 0; lane < kLanes; ++lane)
      sums.set_lane(lane, partial[s * kLanes + lane].sum());
    out[s] += sums;
  }
}

double Gram::largest_root(Accuracy accuracy, Buffer<ComplexLanes>& workspace) {
  const double total = trace();
  if (n() == 1 || total == 0 || !std::isfinite(total)) return or_infinity(std::sqrt(total));
  if (total < 1e-100 || total > 1e100) return std::sqrt(total);  // its squares would leave range
  clear_padding();
  const Index strips = count();
  double squares = 0;
  for (Index s = 0; s < strips; ++s) {
    const ComplexLanes* const block = strip(s) + s * kLanes;
    squares += 2 * real_inner_product(strip(s), strip(s), s * kLanes) +
               real_inner_product(block, block, kLanes);
  }
  TopEigenvalue top(n(), accuracy);
  top.set_squared_frobenius_norm(squares);

  workspace.assign_zeros((3 + kLanes) * strips);
  ComplexLanes* previous = workspace.data();
  ComplexLanes* current = previous + strips;
  ComplexLanes* next = current + strips;
  ComplexLanes* const partial = next + strips;
  const auto subtract = [&](double factor, const ComplexLanes* vector) {
    for (Index s = 0; s < strips; ++s) next[s] = next[s] - broadcast(factor) * vector[s];
  };
  fill_start_vector(next, n());
  for (double beta = std::sqrt(real_inner_product(next, next, strips));;) {
    for (Index s = 0; s < strips; ++s) previous[s] = broadcast(1 / beta) * next[s];
    std::swap(previous, current);
    apply(current, next, partial);
    subtract(beta, previous);
    const double alpha = real_inner_product(current, next, strips);
    subtract(alpha, current);
    beta = std::sqrt(real_inner_product(next, next, strips));
    if (top.add(alpha, beta)) return std::sqrt(top.bound());
  }
}

}  // namespace gsdpert::core
