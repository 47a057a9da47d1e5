#include "support/kernels.hpp"

#include "support/unroll.hpp"

namespace gsdpert::core {
namespace {

struct Accumulator {
  Packet re = simd::pset1<Packet>(0.0);
  Packet im = simd::pset1<Packet>(0.0);

  // Adds (x + iy) b, or its form with x - iy.
  template <bool kConjugate>
  EIGEN_ALWAYS_INLINE void add(const double& x, const double& y, Packet b_re, Packet b_im) {
    const Packet real = simd::pset1<Packet>(x);
    re = simd::pmadd(real, b_re, re);
    im = simd::pmadd(real, b_im, im);
    const Packet imaginary = simd::pset1<Packet>(y);
    if constexpr (kConjugate) {
      re = simd::pmadd(imaginary, b_im, re);
      im = simd::psub(im, simd::pmul(imaginary, b_re));
    } else {
      re = simd::psub(re, simd::pmul(imaginary, b_im));
      im = simd::pmadd(imaginary, b_re, im);
    }
  }

  EIGEN_ALWAYS_INLINE void store(ComplexLanes& out, int part) const {
    out.re.part[part] = re;
    out.im.part[part] = im;
  }
};

// The rows are unrolled by a fold, so that every accumulator stays in its register.
template <int... kRow, class... Terms>
EIGEN_ALWAYS_INLINE void multiply_rows(std::integer_sequence<int, kRow...> /*rows*/,
                                       ComplexLanes* out, const Terms&... terms) {
  for (int part = 0; part < kPackets; ++part) {
    std::array<Accumulator, sizeof...(kRow)> sums;
    for (const Term* term : {&terms...}) {
      const auto* scalars = reinterpret_cast<const double*>(term->scalars);
      const Index stride = 2 * term->stride;
      const ComplexLanes* vectors = term->vectors;
      for (Index k = term->depth; k > 0; --k, ++vectors, scalars += 2) {
        const Packet re = vectors->re.part[part];
        const Packet im = vectors->im.part[part];
        (sums[kRow].template add<false>(scalars[kRow * stride], scalars[kRow * stride + 1], re, im),
         ...);
      }
    }
    (sums[kRow].store(out[kRow], part), ...);
  }
}

template <class... Terms>
EIGEN_ALWAYS_INLINE void multiply_terms(Index rows, ComplexLanes* out, const Terms&... terms) {
  with_constant<kTile>(rows, [&](auto count) {
    multiply_rows(std::make_integer_sequence<int, count>(), out, terms...);
  });
}

template <int... kRow>
EIGEN_ALWAYS_INLINE void inner_product_rows(std::integer_sequence<int, kRow...> /*rows*/,
                                            const ComplexLanes* left, const ComplexLanes* right,
                                            Index depth, ComplexLanes* out) {
  for (int part = 0; part < kPackets; ++part) {
    std::array<Accumulator, kLanes> sums;
    for (Index k = 0; k < depth; ++k) {
      const Packet re = right[k].re.part[part];
      const Packet im = right[k].im.part[part];
      (sums[kRow].template add<true>(left[k].re[kRow], left[k].im[kRow], re, im), ...);
    }
    (sums[kRow].store(out[kRow], part), ...);
  }
}

}  // namespace

void multiply(Index rows, const Term& term, ComplexLanes* out) { multiply_terms(rows, out, term); }

void multiply(Index rows, const Term& first, const Term& second, ComplexLanes* out) {
  multiply_terms(rows, out, first, second);
}

void inner_products(const ComplexLanes* left, const ComplexLanes* right, Index depth,
                    ComplexLanes* out) {
  inner_product_rows(std::make_integer_sequence<int, kLanes>(), left, right, depth, out);
}

}  // namespace gsdpert::core
