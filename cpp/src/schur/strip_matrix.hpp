// A square matrix on which sweeps of rotations run at the speed of a matrix product.
//
// It is held in strips of 16 real or 8 complex rows, so that a sweep of the columns runs along
// contiguous memory. A sweep of the rows transposes one tile after another and does the same:
//
//     strip 0   | column 0 | column 1 | ...          one column of a strip: 16 doubles,
//     strip 1   | column 0 | column 1 | ...          the real parts before the imaginary ones
#pragma once

#include "schur/turn.hpp"
#include "support/lanes.hpp"
#include "support/unroll.hpp"

namespace gsdpert::core {

template <class Scalar>
class StripMatrix {
 public:
  static constexpr bool kComplex = std::is_same_v<Scalar, Complex>;
  // The rows of a strip, and those in fours. That many rotations in flight hide their latency.
  static constexpr Index kHeight = kComplex ? 8 : 16;
  static constexpr int kQuads = kHeight / kLanes;

  // One column of a strip.
  using Slice = std::array<RealLanes, 4>;

  // Zeros. One spare slice keeps the strips from falling on the same lines of the cache.
  explicit StripMatrix(Index n)
      : strips_((n + kHeight - 1) / kHeight), stride_(strips_ * kHeight + 1) {
    slices_.assign_zeros(strips_ * stride_);
  }

  [[nodiscard]] Index strips() const { return strips_; }
  Slice* strip(Index s) { return slices_.data() + s * stride_; }

  Scalar operator()(Index i, Index j) const {
    const Slice& slice = slices_[i / kHeight * stride_ + j];
    const Index quad = i % kHeight / kLanes, lane = i % kLanes;
    if constexpr (kComplex) {
      return {slice[quad][lane], slice[kQuads + quad][lane]};
    } else {
      return slice[quad][lane];
    }
  }
  void set(Index i, Index j, Scalar value) {
    Slice& slice = strip(i / kHeight)[j];
    const Index quad = i % kHeight / kLanes, lane = i % kLanes;
    slice[quad][lane] = std::real(value);
    if constexpr (kComplex) slice[kQuads + quad][lane] = value.imag();
  }

  // Applies turns[k] to slices k - 1 and k, for k from `last` down to first + 1.
  static void turn(Slice* slices, const Turn<Scalar>* turns, Index last, Index first) {
    if (last > first) sweep<-1>(slices + last, turns + last, last - first);
  }

  // `count` rotations, each of a slice y and the slice x that lies kStep further on. The turns lie
  // kStep apart too.
  template <int kStep>
  static EIGEN_DONT_INLINE void sweep(Slice* slices, const Turn<Scalar>* turns, Index count) {
    const Index end = kStep * count;
    for (int part = 0; part < kPackets; ++part) {
      // The new x stays in registers, as the y of the next rotation.
      Packet y0 = slices[0][0].part[part], y1 = slices[0][1].part[part];
      Packet y2 = slices[0][2].part[part], y3 = slices[0][3].part[part];
      for (Index k = 0; k != end; k += kStep) {
        const Packet c = simd::pset1<Packet>(turns[k].c);
        const Packet re = simd::pset1<Packet>(std::real(turns[k].s));
        const auto x = [&](int quad) { return slices[k + kStep][quad].part[part]; };
        const auto out = [&](int quad) -> Packet& { return slices[k][quad].part[part]; };
        const auto less = [](Packet sum, Packet a, Packet b) {
          return simd::psub(sum, simd::pmul(a, b));
        };
        if constexpr (kComplex) {
          const Packet im = simd::pset1<Packet>(turns[k].s.imag());
          const auto turn_quad = [&](int quad, Packet& y_re, Packet& y_im) {
            const Packet x_re = x(quad), x_im = x(kQuads + quad), old_re = y_re;
            out(quad) = less(less(simd::pmul(c, y_re), re, x_re), im, x_im);
            out(kQuads + quad) = simd::pmadd(im, x_re, less(simd::pmul(c, y_im), re, x_im));
            y_re = less(simd::pmadd(re, y_re, simd::pmul(c, x_re)), im, y_im);
            y_im = simd::pmadd(im, old_re, simd::pmadd(re, y_im, simd::pmul(c, x_im)));
          };
          turn_quad(0, y0, y2);
          turn_quad(1, y1, y3);
        } else {
          const auto turn_quad = [&](int quad, Packet& y) {
            const Packet own = x(quad);
            out(quad) = less(simd::pmul(c, y), re, own);
            y = simd::pmadd(re, y, simd::pmul(c, own));
          };
          turn_quad(0, y0);
          turn_quad(1, y1);
          turn_quad(2, y2);
          turn_quad(3, y3);
        }
      }
      slices[end][0].part[part] = y0;
      slices[end][1].part[part] = y1;
      slices[end][2].part[part] = y2;
      slices[end][3].part[part] = y3;
    }
  }

  // Calls work(rows) on a transposed copy of one group of kHeight columns, and stores the result.
  // Only rows[first] to rows[last] are there.
  template <class Work>
  void with_rows(Index group, Index first, Index last, Buffer<Slice>& rows, const Work& work) {
    rows.resize(stride_);
    for (Index s = first / kHeight; s <= last / kHeight; ++s) {
      // The tiles lie too far apart for the processor to see them coming.
      const Slice* const ahead = strip(std::min(s + 2, strips_ - 1)) + group * kHeight;
      unrolled<2 * kHeight>([&](auto line) { prefetch(&ahead[line / 2][line % 2 * 2]); });
      transpose_tile(strip(s) + group * kHeight, &rows[s * kHeight]);
    }
    work(rows.data());
    for (Index s = first / kHeight; s <= last / kHeight; ++s) {
      transpose_tile(&rows[s * kHeight], strip(s) + group * kHeight);
    }
  }

  void transpose() {
    std::array<Slice, kHeight> tile;
    for (Index s = 0; s < strips_; ++s) {
      for (Index t = 0; t <= s; ++t) {
        transpose_tile(strip(s) + t * kHeight, tile.data());
        if (t < s) transpose_tile(strip(t) + s * kHeight, strip(s) + t * kHeight);
        std::copy_n(tile.data(), kHeight, strip(t) + s * kHeight);
      }
    }
  }

 private:
  static EIGEN_DONT_INLINE void transpose_tile(const Slice* in, Slice* out) {
    constexpr int kWidth = kLanes / kPackets, kBlocks = kHeight / kWidth;
    for (int column = 0; column < kBlocks; ++column) {
      unrolled<4 * kPackets>([&](auto packet) {
        constexpr int kRow = packet % kBlocks;
        const int target = packet - kRow + column;
        simd::PacketBlock<Packet, kWidth> block;
        unrolled<kWidth>([&](auto k) {
          block.packet[k] = in[column * kWidth + k][packet / kPackets].part[packet % kPackets];
        });
        simd::ptranspose(block);
        unrolled<kWidth>([&](auto k) {
          out[kRow * kWidth + k][target / kPackets].part[target % kPackets] = block.packet[k];
        });
      });
    }
  }

  Index strips_, stride_;
  Buffer<Slice> slices_;
};

// A pencil on its way to Schur form, with the product of the rotations so far.
template <class Scalar>
struct StripPencil {
  using Matrix = StripMatrix<Scalar>;

  explicit StripPencil(Index order)
      : n(order), pencil{Matrix(n), Matrix(n)}, unitary{Matrix(n), Matrix(n)} {}

  Index n;
  Pair<Matrix> pencil;
  Pair<Matrix> unitary;  // conj(U), which turns like the rows, and V
};

}  // namespace gsdpert::core
