// What is known about the changes of A and B.
#pragma once

#include <utility>
#include <variant>

#include "gsdpert/matrices.hpp"

namespace gsdpert {
namespace detail {

struct ToAbi;

/// A tolerance of Entrywise. The boundary reads a 1 x 1 matrix as a constant.
class ScalarOrMatrix : public MatrixLike {
 public:
  using MatrixLike::MatrixLike;
  ScalarOrMatrix(double value) : MatrixLike(ComplexMatrix::Constant(1, 1, value)) {}
};

}  // namespace detail

/// The backward error of the computed factors: their residuals and their loss of unitarity.
struct Rounding {};

/// A given perturbation: the pencil becomes (A + dA, B + dB). This is the paper's setting.
class Known {
 public:
  Known(const MatrixLike& dA, const MatrixLike& dB) : dA_(dA.matrix()), dB_(dB.matrix()) {}
  /// B is exact.
  explicit Known(const MatrixLike& dA)
      : dA_(dA.matrix()), dB_(ComplexMatrix::Zero(dA_.rows(), dA_.cols())) {}

  [[nodiscard]] const ComplexMatrix& dA() const { return dA_; }
  [[nodiscard]] const ComplexMatrix& dB() const { return dB_; }

 private:
  ComplexMatrix dA_, dB_;
};

/// Any perturbation within bounds on the Frobenius norm.
class Normwise {
 public:
  /// ||[dA; dB]||_F <= eps.
  explicit Normwise(double eps) : a_(eps), joint_(true) {}
  /// ||dA||_F <= a and ||dB||_F <= b.
  Normwise(double a, double b) : a_(a), b_(b) {}

  /// The same sizes as fractions of ||A||_F and ||B||_F; a lone eps stands for both.
  [[nodiscard]] Normwise relative() const {
    Normwise result = *this;
    result.relative_ = true;
    return result;
  }

  /// Only those of them in which dA and dB are Hermitian.
  [[nodiscard]] Normwise hermitian() const {
    Normwise result = *this;
    result.hermitian_ = true;
    return result;
  }

 private:
  friend struct detail::ToAbi;
  double a_;
  double b_ = 0;
  bool joint_ = false;
  bool relative_ = false;
  bool hermitian_ = false;
};

/// Any perturbation with |dA| <= E and |dB| <= F, entry by entry.
class Entrywise {
 public:
  /// Each is a number or a matrix.
  explicit Entrywise(detail::ScalarOrMatrix E, detail::ScalarOrMatrix F = 0.0)
      : E_(std::move(E)), F_(std::move(F)) {}

  /// The same tolerances times |A| and |B|, so that zeros stay zero.
  [[nodiscard]] Entrywise relative() const {
    Entrywise result = *this;
    result.relative_ = true;
    return result;
  }

  /// Only those of them in which dA and dB are Hermitian.
  [[nodiscard]] Entrywise hermitian() const {
    Entrywise result = *this;
    result.hermitian_ = true;
    return result;
  }

 private:
  friend struct detail::ToAbi;
  detail::ScalarOrMatrix E_, F_;
  bool relative_ = false;
  bool hermitian_ = false;
};

using Perturbation = std::variant<Rounding, Known, Normwise, Entrywise>;

namespace detail {

/// The results borrow the matrices of their arguments.
struct ToAbi {
  using Form = abi::Form;

  abi::Perturbation operator()(const Rounding& /*rounding*/) const { return {}; }

  abi::Perturbation operator()(const Known& known) const {
    return with_matrices(Form::known, known.dA(), known.dB());
  }

  abi::Perturbation operator()(const Normwise& normwise) const {
    abi::Perturbation result;
    result.form = normwise.joint_ ? Form::joint : Form::separate;
    result.a = normwise.a_;
    result.b = normwise.b_;
    result.relative = normwise.relative_;
    result.hermitian = normwise.hermitian_;
    return result;
  }

  abi::Perturbation operator()(const Entrywise& entrywise) const {
    abi::Perturbation result =
        with_matrices(Form::entrywise, entrywise.E_.matrix(), entrywise.F_.matrix());
    result.relative = entrywise.relative_;
    result.hermitian = entrywise.hermitian_;
    return result;
  }

 private:
  static abi::Perturbation with_matrices(Form form, const ComplexMatrix& first,
                                         const ComplexMatrix& second) {
    abi::Perturbation result;
    result.form = form;
    result.first = view(first);
    result.second = view(second);
    return result;
  }
};

inline abi::Perturbation to_abi(const Perturbation& perturbation) {
  return std::visit(ToAbi(), perturbation);
}

}  // namespace detail
}  // namespace gsdpert
