#include "verify/proof_sums.hpp"

#include <deque>

#include "support/dense.hpp"

namespace gsdpert::core::proof {
namespace {

// Between these, every grid of a slice and every product of two grids is a normal number.
constexpr double kLeastTolerance = 0x1p-400;
constexpr double kLargestNorm = 0x1p20;

Eigen::Map<Eigen::ArrayXd> parts(CMatrix& matrix) {
  return {reinterpret_cast<double*>(matrix.data()), 2 * matrix.size()};
}

double largest_part(CMatrix& matrix) { return parts(matrix).abs().maxCoeff(); }

// Step 3a. Knuth's TwoSum, which keeps high + low exactly. It has no product to be fused.
template <int kCount>
void two_sum(double* first, double* second) {
  using Numbers = Eigen::Array<double, kCount, 1>;
  Eigen::Map<Numbers> high(first);
  Eigen::Map<Numbers> low(second);
  const Numbers sum = high + low;
  const Numbers share = sum - high;
  low = (high - (sum - share)) + (low - share);
  high = sum;
}

void two_sum(CMatrix& high, CMatrix& low) {
  double* const first = parts(high).data();
  double* const second = parts(low).data();
  const Index count = 2 * high.size();
  Index k = 0;
  for (; k + 4 <= count; k += 4) two_sum<4>(first + k, second + k);
  if (k < count) two_sum<2>(first + k, second + k);
}

// Step 3b. The largest b with 2 n 4^b <= 2^53.
int slice_bits(Index n) {
  int bits = 26;
  for (Index reach = 1; reach < n; reach *= 4) --bits;
  return bits;
}

// Adding and subtracting this rounds to a multiple of 2^(e - bits), where 2^e > largest.
double shifter(double largest, int bits) {
  int exponent = 0;
  std::frexp(largest, &exponent);
  return std::ldexp(3.0, exponent - bits + 51);
}

// Part of a factor, with at least the norm of each row of a left factor or column of a right one.
struct Part {
  Part(CMatrix given, bool is_left) : matrix(std::move(given)), left(is_left) {
    const Index n = matrix.rows();
    const auto numbers = Eigen::Map<const RMatrix>(parts(matrix).data(), 2 * n, n);
    RVector sums = RVector::Zero(left ? 2 * n : n);
    for (Index j = 0; j < n; ++j) {
      if (left) {
        sums += numbers.col(j).cwiseAbs2();
      } else {
        sums[j] = numbers.col(j).squaredNorm();
      }
    }
    if (left) sums = Eigen::Map<const RMatrix>(sums.data(), 2, n).colwise().sum().eval();
    norm = sums.allFinite() ? up(std::sqrt(sums.maxCoeff()), 2 * n) : kInfinity;
  }

  // Step 3b. A slice and the rest, whose sum is this part exactly.
  [[nodiscard]] std::pair<Part, Part> split() const {
    CMatrix slice = matrix;
    const double shift = shifter(largest_part(slice), slice_bits(matrix.rows()));
    parts(slice) = (parts(slice) + shift) - shift;
    CMatrix rest = matrix - slice;
    return {Part(std::move(slice), left), Part(std::move(rest), left)};
  }

  CMatrix matrix;
  bool left;
  double norm;
};

}  // namespace

Expansion distilled(Expansion terms) {
  for (std::size_t sweep = 1; sweep < terms.size(); ++sweep) {
    for (std::size_t k = terms.size() - 1; k > 0; --k) two_sum(terms[k - 1], terms[k]);
  }
  return terms;
}

LongBall enclose(Expansion terms) {
  terms = distilled(std::move(terms));
  if (terms.size() == 1) terms.emplace_back(CMatrix::Zero(terms[0].rows(), terms[0].cols()));
  LongBall result{std::move(terms[0]), exactly(std::move(terms[1]))};
  for (std::size_t k = 2; k < terms.size(); ++k) {
    result.tail.rad = up_each(result.tail.rad + above(terms[k]));
  }
  return result;
}

Complex leading_bits(Complex z, double largest, int bits) {
  const double shift = shifter(largest, bits);
  return {(z.real() + shift) - shift, (z.imag() + shift) - shift};
}

Sum::Sum(Index n, double tolerance) : tolerance_(std::max(kLeastTolerance, tolerance)) {
  for (int bits = 0; std::ldexp(1.0, -bits) > tolerance_; bits += 50) {
    words_.emplace_back(CMatrix::Zero(n, n));
  }
  assert(n > 0 && !words_.empty());
}

// Step 3a. A term that is not finite leaves a NaN or an infinity in the first word.
void Sum::add(CMatrix term) {
  for (CMatrix& word : words_) two_sum(word, term);
  widen(2 * largest_part(term));
}

void Sum::add(const Sum& other) {
  for (const CMatrix& word : other.words_) add(word);
  widen(other.slack_);
}

void Sum::add_adjoint(const Sum& other) {
  for (const CMatrix& word : other.words_) add(word.adjoint());
  widen(other.slack_);
}

// Step 3c.
void Sum::add_product(const CMatrix& left, const CMatrix& right) {
  Part x(left, true);
  // right = slices[0] + ... + slices[k - 1] + rests[k]
  std::deque<Part> slices;
  std::deque<Part> rests;
  rests.emplace_back(right, false);
  if (!(x.norm <= kLargestNorm && rests[0].norm <= kLargestNorm)) {
    widen(kInfinity);
    return;
  }
  // A product of two corrections may be left out. Newton's method needs to see all the others.
  const double whole = up(x.norm * rests[0].norm);
  if (whole <= tolerance_ / 16 && std::max(x.norm, rests[0].norm) < 0x1p-20) {
    widen(whole);
    return;
  }

  const double rounding = gamma(left.cols());
  const auto too_large = [&](const Part& first, const Part& second) {
    return rounding * first.norm * second.norm > tolerance_;
  };
  const auto add_rounded = [&](const Part& first, const Part& second) {
    const double size = up(first.norm * second.norm);
    if (std::min(first.norm, second.norm) <= kEta) {
      widen(size);
      return;
    }
    add(product(first.matrix, second.matrix));
    widen(rounding * size);
  };
  while (too_large(x, rests[0])) {
    auto [slice, rest] = x.split();
    std::size_t k = 0;
    for (; too_large(slice, rests[k]); ++k) {
      if (k == slices.size()) {
        auto [next_slice, next_rest] = rests[k].split();
        slices.push_back(std::move(next_slice));
        rests.push_back(std::move(next_rest));
      }
      add(product(slice.matrix, slices[k].matrix));
    }
    add_rounded(slice, rests[k]);
    x = std::move(rest);
  }
  add_rounded(x, rests[0]);
}

Ball Sum::ball() const {
  Ball result = enclose(words_).rounded();
  result.rad = up_each(result.rad.array() + slack_);
  return result;
}

double tolerance_of_slices(Index n, int slices) {
  return std::ldexp(gamma(n), 4 - slices * slice_bits(n));
}

}  // namespace gsdpert::core::proof
