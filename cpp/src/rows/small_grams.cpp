#include "rows/small_grams.hpp"

namespace gsdpert::core {
namespace {

struct Tridiagonal {
  std::array<RealLanes, kSmallGram> diagonal;
  std::array<RealLanes, kSmallGram> coupling;  // the squared modulus of entry (k - 1, k)
};

RealLanes reciprocal(const RealLanes& a) {
  return each_packet([&](int k) { return simd::pdiv(simd::pset1<Packet>(1.0), a.part[k]); });
}

// Householder's reduction, from the last column to the first.
void tridiagonalize(ComplexLanes* matrix, Index size, Tridiagonal& result) {
  std::array<ComplexLanes, kSmallGram> image;
  for (Index k = size - 1; k > 0; --k) {
    ComplexLanes* const normal = matrix + k * kSmallGram;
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
      const ComplexLanes* const column = matrix + v * kSmallGram;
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
      ComplexLanes* const column = matrix + v * kSmallGram;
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

// Newton's method descends from the Frobenius norm, each iterate raised a little to keep it clear
// of the root. One counts only if all leading minors are positive there, which proves it a bound.
// The traces are 1, and stand if none does.
RealLanes largest_eigenvalues(const Tridiagonal& matrix, Index size) {
  constexpr double kClearance = 2e-14;
  RealLanes squares{};
  for (Index k = 0; k < size; ++k) {
    squares += matrix.diagonal[k] * matrix.diagonal[k] + 2 * matrix.coupling[k];
  }
  RealLanes value = (1 + kClearance) * root(squares);
  RealLanes confirmed = broadcast(1.0);
  for (int iteration = 0; iteration < 1000; ++iteration) {
    RealLanes minor = broadcast(1.0), least = minor, older_minor{}, slope{}, older_slope{};
    for (Index k = 0; k < size; ++k) {
      const RealLanes shifted = value - matrix.diagonal[k];
      older_slope =
          std::exchange(slope, minor - matrix.coupling[k] * older_slope + shifted * slope);
      older_minor = std::exchange(minor, shifted * minor - matrix.coupling[k] * older_minor);
      least = each_packet([&](int part) { return simd::pmin(least.part[part], minor.part[part]); });
    }
    const RealLanes correction = minor * reciprocal(slope);
    RealLanes step = correction - kClearance * value;
    bool moving = false;
    for (Index lane = 0; lane < kLanes; ++lane) {
      const bool above = least[lane] > 0 && minor[lane] > 0;
      if (above) confirmed[lane] = value[lane];
      const bool descends = above && step[lane] > 1e-13 * value[lane] && step[lane] < value[lane];
      if (!descends) step[lane] = 0;
      moving = moving || descends;
    }
    if (!moving) break;
    value = value - step;
  }
  return confirmed;
}

}  // namespace

RealLanes traces_in_lanes(const ComplexLanes* matrix, Index size) {
  RealLanes traces{};
  for (Index v = 0; v < size; ++v) traces += matrix[v * kSmallGram + v].re;
  return traces;
}

RealLanes largest_roots_in_lanes(ComplexLanes* matrix, Index size) {
  assert(size >= 1 && size <= kSmallGram);
  const RealLanes traces = traces_in_lanes(matrix, size);
  RealLanes scales{};
  for (Index lane = 0; lane < kLanes; ++lane)
    scales[lane] = traces[lane] > 1e-300 ? 1 / traces[lane] : 0;
  for (Index v = 0; v < size; ++v) {
    for (Index k = v * kSmallGram; k <= v * kSmallGram + v; ++k) matrix[k] = scales * matrix[k];
  }
  Tridiagonal reduced;
  tridiagonalize(matrix, size, reduced);
  // The reflections and the minors are exact for a matrix this near.
  const double rounding = 8 * power(size, 2) * kRoundoff;
  const RealLanes shares = (1 + rounding) * largest_eigenvalues(reduced, size);
  RealLanes roots{};
  for (Index lane = 0; lane < kLanes; ++lane) {
    // The trace is a bound too, and stands where it could not be scaled to 1.
    const double share = scales[lane] > 0 && shares[lane] < 1 ? shares[lane] : 1;
    roots[lane] = or_infinity(std::sqrt(share * traces[lane]));
  }
  return roots;
}

RealLanes largest_roots(std::initializer_list<Gram*> grams, Buffer<ComplexLanes>& workspace) {
  const Index size = (*grams.begin())->n();
  const auto count = static_cast<Index>(grams.size());
  RealLanes roots{};
  if (size > kSmallGram) {
    for (Index lane = 0; lane < count; ++lane) {
      roots[lane] = grams.begin()[lane]->largest_root(workspace);
    }
    return roots;
  }
  workspace.resize(kSmallGram * size);
  for (Index s = 0; s < strip_count(size); ++s) {
    const Index end = std::min(size, Strips::length(s));
    for (Index u = 0; u < end; ++u) {
      std::array<ComplexLanes, kLanes> by_matrix, by_column;
      for (Index lane = 0; lane < kLanes; ++lane)
        by_matrix[lane] = grams.begin()[lane % count]->strip(s)[u];
      conjugate_transpose(by_matrix.data(), by_column.data());
      for (Index v = s * kLanes; v < end; ++v) {
        workspace[v * kSmallGram + u] = by_column[v % kLanes];
      }
    }
  }
  return largest_roots_in_lanes(workspace.data(), size);
}

}  // namespace gsdpert::core
