// Four independent numbers that move through the same arithmetic, one to a SIMD lane.
//
// The lanes are four right-hand sides of a solve or four rows of a matrix. Their number is the same
// for every instruction set, so tasks and random samples are too.
//
//     ComplexLanes, 64 bytes:   | re 0  re 1  re 2  re 3 | im 0  im 1  im 2  im 3 |
//
// With the parts apart, a complex product is four multiply-adds and needs no shuffle. A strip is
// four consecutive rows or columns of a matrix held so, one to a lane.
#pragma once

#include "support/buffer.hpp"
#include "support/matrix.hpp"

namespace gsdpert::core {

constexpr Index kLanes = 4;

namespace simd = Eigen::internal;
using Packet = simd::find_best_packet<double, kLanes>::type;
constexpr int kPackets = kLanes / simd::unpacket_traits<Packet>::size;

// GCC 12 drops a call that does nothing but prefetch, Eigen's too, unless it must be inlined.
EIGEN_ALWAYS_INLINE void prefetch([[maybe_unused]] const void* address) {
#if defined(__GNUC__)
  __builtin_prefetch(address);
#endif
}

// Four real numbers.
struct RealLanes {
  Packet part[kPackets];  // NOLINT(*-avoid-c-arrays): std::array drops a vector's attributes

  static EIGEN_ALWAYS_INLINE RealLanes of(double a, double b, double c, double d) {
    RealLanes result;
    result[0] = a;
    result[1] = b;
    result[2] = c;
    result[3] = d;
    return result;
  }

  double& operator[](Index lane) { return reinterpret_cast<double*>(part)[lane]; }
  const double& operator[](Index lane) const { return reinterpret_cast<const double*>(part)[lane]; }
  [[nodiscard]] double sum() const { return ((*this)[0] + (*this)[2]) + ((*this)[1] + (*this)[3]); }
};

template <class Operation>
EIGEN_ALWAYS_INLINE RealLanes each_packet(const Operation& operation) {
  RealLanes result;
  for (int k = 0; k < kPackets; ++k) result.part[k] = operation(k);
  return result;
}

EIGEN_ALWAYS_INLINE RealLanes broadcast(double value) {
  return each_packet([&](int) { return simd::pset1<Packet>(value); });
}
EIGEN_ALWAYS_INLINE RealLanes operator+(const RealLanes& a, const RealLanes& b) {
  return each_packet([&](int k) { return simd::padd(a.part[k], b.part[k]); });
}
EIGEN_ALWAYS_INLINE RealLanes operator-(const RealLanes& a, const RealLanes& b) {
  return each_packet([&](int k) { return simd::psub(a.part[k], b.part[k]); });
}
EIGEN_ALWAYS_INLINE RealLanes operator*(const RealLanes& a, const RealLanes& b) {
  return each_packet([&](int k) { return simd::pmul(a.part[k], b.part[k]); });
}
EIGEN_ALWAYS_INLINE RealLanes operator*(double a, const RealLanes& b) { return broadcast(a) * b; }
EIGEN_ALWAYS_INLINE void operator+=(RealLanes& a, const RealLanes& b) { a = a + b; }
EIGEN_ALWAYS_INLINE RealLanes root(const RealLanes& a) {
  return each_packet([&](int k) { return simd::psqrt(a.part[k]); });
}

// Four complex numbers: one cache line. ComplexLanes{} is zero.
struct ComplexLanes {
  RealLanes re, im;

  [[nodiscard]] Complex lane(Index k) const { return {re[k], im[k]}; }
  void set_lane(Index k, Complex value) {
    re[k] = value.real();
    im[k] = value.imag();
  }
  [[nodiscard]] Complex sum() const { return {re.sum(), im.sum()}; }
};

EIGEN_ALWAYS_INLINE ComplexLanes broadcast(const Complex& z) {
  return {broadcast(z.real()), broadcast(z.imag())};
}
EIGEN_ALWAYS_INLINE ComplexLanes conjugate(const ComplexLanes& a) {
  return {a.re, RealLanes{} - a.im};
}
EIGEN_ALWAYS_INLINE ComplexLanes operator+(const ComplexLanes& a, const ComplexLanes& b) {
  return {a.re + b.re, a.im + b.im};
}
EIGEN_ALWAYS_INLINE ComplexLanes operator-(const ComplexLanes& a, const ComplexLanes& b) {
  return {a.re - b.re, a.im - b.im};
}
EIGEN_ALWAYS_INLINE void operator+=(ComplexLanes& a, const ComplexLanes& b) { a = a + b; }
EIGEN_ALWAYS_INLINE ComplexLanes operator*(const RealLanes& a, const ComplexLanes& b) {
  return {a * b.re, a * b.im};
}
EIGEN_ALWAYS_INLINE ComplexLanes operator*(const ComplexLanes& a, const ComplexLanes& b) {
  return {a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}
EIGEN_ALWAYS_INLINE ComplexLanes operator*(const Complex& a, const ComplexLanes& b) {
  return broadcast(a) * b;
}
EIGEN_ALWAYS_INLINE ComplexLanes conjugate_product(const ComplexLanes& a, const ComplexLanes& b) {
  return {a.re * b.re + a.im * b.im, a.re * b.im - a.im * b.re};
}
EIGEN_ALWAYS_INLINE RealLanes squared_modulus(const ComplexLanes& a) {
  return a.re * a.re + a.im * a.im;
}

// A square below this may have lost digits to underflow, or vanished. The functions named
// from_above never fall short on that account, are exact for 0, and change nothing above 1e-130.
constexpr double kSmallestSquare = 1e-280;

// min(|re| + |im|, limit)
EIGEN_ALWAYS_INLINE RealLanes capped_size(const ComplexLanes& a, double limit) {
  return each_packet([&](int k) {
    const Packet size = simd::padd(simd::pabs(a.re.part[k]), simd::pabs(a.im.part[k]));
    return simd::pmin(size, simd::pset1<Packet>(limit));
  });
}
EIGEN_ALWAYS_INLINE RealLanes square_from_above(const ComplexLanes& a) {
  return squared_modulus(a) + capped_size(a, kSmallestSquare);
}
EIGEN_ALWAYS_INLINE RealLanes modulus_from_above(const ComplexLanes& a) {
  return root(squared_modulus(a)) + capped_size(a, 1e-150);
}
inline RealLanes squares_from_above(const ComplexLanes* entries, Index count) {
  RealLanes sum{};
  for (Index k = 0; k < count; ++k) sum += square_from_above(entries[k]);
  return sum;
}

// c + a b, c - a b and c + conj(a) b, each written so that it contracts to four FMAs.
EIGEN_ALWAYS_INLINE ComplexLanes plus_product(const ComplexLanes& c, const ComplexLanes& a,
                                              const ComplexLanes& b) {
  return {c.re + a.re * b.re - a.im * b.im, c.im + a.re * b.im + a.im * b.re};
}
EIGEN_ALWAYS_INLINE ComplexLanes minus_product(const ComplexLanes& c, const ComplexLanes& a,
                                               const ComplexLanes& b) {
  return {c.re - a.re * b.re + a.im * b.im, c.im - a.re * b.im - a.im * b.re};
}
EIGEN_ALWAYS_INLINE ComplexLanes plus_conjugate_product(const ComplexLanes& c,
                                                        const ComplexLanes& a,
                                                        const ComplexLanes& b) {
  return {c.re + a.re * b.re + a.im * b.im, c.im + a.re * b.im - a.im * b.re};
}

// Of the 4 x 4 matrix whose rows are four consecutive lane vectors.
inline void conjugate_transpose(const ComplexLanes* in, ComplexLanes* out) {
  constexpr int kWidth = kLanes / kPackets;
  for (int row = 0; row < kPackets; ++row) {
    for (int column = 0; column < kPackets; ++column) {
      simd::PacketBlock<Packet, kWidth> re, im;
      for (int k = 0; k < kWidth; ++k) {
        re.packet[k] = in[row * kWidth + k].re.part[column];
        im.packet[k] = in[row * kWidth + k].im.part[column];
      }
      simd::ptranspose(re);
      simd::ptranspose(im);
      for (int k = 0; k < kWidth; ++k) {
        out[column * kWidth + k].re.part[row] = re.packet[k];
        out[column * kWidth + k].im.part[row] = simd::pnegate(im.packet[k]);
      }
    }
  }
}

inline Index strip_count(Index rows) { return (rows + kLanes - 1) / kLanes; }

}  // namespace gsdpert::core
