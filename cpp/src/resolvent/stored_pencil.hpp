// The pencil that a contour is tested against, and the sizes of its changes.
#pragma once

#include "resolvent/nonnegative.hpp"
#include "schur/perturbation_size.hpp"

namespace gsdpert::core {

// A set of changes D = dA - z dB: those with |dA| <= E and |dB| <= F, or else those within `norms`.
struct Tolerance {
  explicit Tolerance(const PerturbationSize& size) : norms(size) {}
  Tolerance(Pair<RMatrix> given, Scales scales) : entries(std::move(given)), norms(scales) {}

  [[nodiscard]] bool is_zero() const;
  // Bounds on the entries of D and on its norm, where |z| is at most `reach`.
  [[nodiscard]] RMatrix entries_at(double reach) const;
  [[nodiscard]] double norm_at(double reach) const { return norms.largest_change(1, reach); }
  // At least |L D X|, where |L| <= left and |X| <= right.
  [[nodiscard]] RMatrix between(const RMatrix& left, const RMatrix& right, double reach) const;

  std::optional<Pair<RMatrix>> entries;
  PerturbationSize norms;
};

// A square matrix as the right factor of products, which skip its zeros if it has many.
class RightFactor {
 public:
  explicit RightFactor(CMatrix matrix);

  [[nodiscard]] CMatrix after(const CMatrix& left) const;

 private:
  CMatrix matrix_;
  bool sparse_;
};

struct StoredPencil {
  // Each entry of the pencil that is meant lies within `doubt` of that of `given`.
  StoredPencil(const Pencil& given, Pair<double> doubt);

  [[nodiscard]] Index n() const { return pencil.A.rows(); }
  // Of zB - A, whose rows and columns are equilibrated first. Not finite if that is singular.
  [[nodiscard]] CMatrix resolvent(Complex z) const;

  const Pencil& pencil;
  Pair<RightFactor> factors;
  // |X| times this bounds the error of a product X A or X B, the doubt included.
  Pair<RMatrix> rounding;
  bool real;
};

// An approximate inverse that does not suffer from the scaling of rows and columns.
CMatrix equilibrated_inverse(const CMatrix& matrix);

}  // namespace gsdpert::core
