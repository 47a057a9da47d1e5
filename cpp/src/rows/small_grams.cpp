#include "rows/small_grams.hpp"

namespace gsdpert::core {
namespace {

struct Tridiagonal {
  std::array<RealLanes, kSmallOrder> diagonal;
  std::array<RealLanes, kSmallOrder> coupling;  // the squared modulus of entry (k - 1, k)
};

RealLanes reciprocal(const RealLanes& a) {
  return each_packet([&](int k) { return simd::pdiv(simd::pset1<Packet>(1.0), a.part[k]); });
}

// Householder's reduction, from the last column to the first.
void tridiagonalize(ComplexLanes* matrix, Index order, Tridiagonal& result) {
  std::array<ComplexLanes, kSmallOrder> image;
  for (Index k = order - 1; k > 0; --k) {
    ComplexLanes* const normal = matrix + k * kSmallOrder;
    normal[k - 1].re += broadcast(1e-100);  // gives a zero entry a phase
    RealLanes squares{};
    for (Index u = 0; u < k; ++u) squares += squared_modulus(normal[u]);
    result.diagonal[k] = normal[k].re;
    result.coupling[k] = squares;
    if (k == 1) break;
    const RealLanes length = root(squares);
    const RealLanes last = root(squared_modulus(normal[k - 1]));
    normal[k - 1] = (broadcast(1.0) + length * reciprocal(last)) * normal[k - 1];
    const RealLanes weight = reciprocal(length * (length + last));

    for (Index v = 0; v < k; ++v) {
      const ComplexLanes* const column = matrix + v * kSmallOrder;
      ComplexLanes sum = column[v].re * normal[v];
      for (Index u = 0; u < v; ++u) {
        sum = plus_conjugate_product(sum, column[u], normal[u]);
        image[u] = plus_product(image[u], column[u], normal[v]);
      }
      image[v] = sum;
    }
    RealLanes overlap{};
    for (Index u = 0; u < k; ++u)
      overlap += normal[u].re * image[u].re + normal[u].im * image[u].im;
    const RealLanes shift = 0.5 * (weight * overlap);
    for (Index v = 0; v < k; ++v) {
      image[v] = weight * (image[v] - shift * normal[v]);
      ComplexLanes* const column = matrix + v * kSmallOrder;
      const ComplexLanes along_image = conjugate(image[v]);
      const ComplexLanes along_normal = conjugate(normal[v]);
      for (Index u = 0; u <= v; ++u) {
        column[u] =
            minus_product(minus_product(column[u], normal[u], along_image), image[u], along_normal);
      }
    }
  }
  result.diagonal[0] = matrix[0].re;
  result.coupling[0] = RealLanes{};
}

// Newton's method descends from the Frobenius norm, so every iterate is an upper bound.
RealLanes largest_eigenvalues(const Tridiagonal& matrix, Index order) {
  RealLanes squares{};
  for (Index k = 0; k < order; ++k) {
    squares += matrix.diagonal[k] * matrix.diagonal[k] + 2 * matrix.coupling[k];
  }
  RealLanes value = root(squares);
  for (int iteration = 0; iteration < 1000; ++iteration) {
    RealLanes minor = broadcast(1.0), older_minor{}, slope{}, older_slope{};
    for (Index k = 0; k < order; ++k) {
      const RealLanes shifted = value - matrix.diagonal[k];
      older_slope =
          std::exchange(slope, minor - matrix.coupling[k] * older_slope + shifted * slope);
      older_minor = std::exchange(minor, shifted * minor - matrix.coupling[k] * older_minor);
    }
    RealLanes correction = minor * reciprocal(slope);
    bool moving = false;
    for (Index lane = 0; lane < kLanes; ++lane) {
      const bool descends =
          correction[lane] > 1e-13 * value[lane] && correction[lane] < value[lane];
      if (!descends) correction[lane] = 0;
      moving = moving || descends;
    }
    if (!moving) break;
    value = value - correction;
  }
  return value;
}

}  // namespace

RealLanes traces_in_lanes(const ComplexLanes* matrix, Index order) {
  RealLanes traces{};
  for (Index v = 0; v < order; ++v) traces += matrix[v * kSmallOrder + v].re;
  return traces;
}

RealLanes largest_roots_in_lanes(ComplexLanes* matrix, Index order) {
  const RealLanes traces = traces_in_lanes(matrix, order);
  RealLanes scales{};
  for (Index lane = 0; lane < kLanes; ++lane)
    scales[lane] = traces[lane] > 1e-300 ? 1 / traces[lane] : 0;
  for (Index v = 0; v < order; ++v) {
    for (Index k = v * kSmallOrder; k <= v * kSmallOrder + v; ++k) matrix[k] = scales * matrix[k];
  }
  Tridiagonal reduced;
  tridiagonalize(matrix, order, reduced);
  const RealLanes shares = largest_eigenvalues(reduced, order);
  RealLanes roots{};
  for (Index lane = 0; lane < kLanes; ++lane) {
    // The trace is a bound too, and stands where it could not be scaled to 1.
    const double share = scales[lane] > 0 && shares[lane] < 1 ? shares[lane] : 1;
    roots[lane] = or_infinity(std::sqrt(share * traces[lane]));
  }
  return roots;
}

RealLanes largest_roots(std::initializer_list<Gram*> grams, Buffer<ComplexLanes>& workspace) {
  const Index order = (*grams.begin())->n();
  const auto count = static_cast<Index>(grams.size());
  RealLanes roots{};
  if (order > kSmallOrder) {
    for (Index lane = 0; lane < count; ++lane) {
      roots[lane] = grams.begin()[lane]->largest_root(kFullAccuracy, workspace);
    }
    return roots;
  }
  workspace.resize(kSmallOrder * order);
  for (Index s = 0; s < strip_count(order); ++s) {
    const Index end = std::min(order, Strips::length(s));
    for (Index u = 0; u < end; ++u) {
      std::array<ComplexLanes, kLanes> by_matrix, by_column;
      for (Index lane = 0; lane < kLanes; ++lane)
        by_matrix[lane] = grams.begin()[lane % count]->strip(s)[u];
      conjugate_transpose(by_matrix.data(), by_column.data());
      for (Index v = s * kLanes; v < end; ++v) {
        workspace[v * kSmallOrder + u] = by_column[v % kLanes];
      }
    }
  }
  return largest_roots_in_lanes(workspace.data(), order);
}

}  // namespace gsdpert::core
