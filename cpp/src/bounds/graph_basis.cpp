#include "bounds/graph_basis.hpp"

#include "support/dense.hpp"
#include "support/execution.hpp"

namespace gsdpert::core {
namespace {

template <class Matrix>
Matrix stacked_rows(const GraphBasis& basis, const Matrix& of_states, const Matrix& of_others) {
  Matrix result(of_states.rows() + of_others.rows(), of_states.cols());
  Index row = 0;
  for (const Index state : basis.states) result.row(state) = of_states.row(row++);
  row = 0;
  for (const Index other : basis.others) result.row(other) = of_others.row(row++);
  return result;
}

// Whether the pencil is real, and the eigenvalue nearest each selected one's conjugate is selected.
bool selection_is_real(Cache& cache, Index p) {
  const StoredPencil& stored = stored_pencil(cache);
  const auto is_real = [&](const CMatrix& matrix, PairIndex half) {
    return (matrix.imag().cwiseAbs().array() <= stored.rounding[half].array()).all();
  };
  if (cache.problem().pencil ? !stored.real
                             : !is_real(stored.pencil.A, kF) || !is_real(stored.pencil.B, kG)) {
    return false;
  }
  for (Index k = 0; k < p; ++k) {
    const Point point = eigenvalue_point(cache.schur(), k);
    const Point mirrored{std::conj(point.alpha), std::conj(point.beta)};
    const RVector distances = RVector::NullaryExpr(cache.n(), [&](Index j) {
      return chordal_distance(mirrored, eigenvalue_point(cache.schur(), j));
    });
    if (distances.minCoeff() < distances.head(p).minCoeff()) return false;
  }
  return true;
}

}  // namespace

CMatrix GraphBasis::columns() const {
  return stacked_rows<CMatrix>(*this, CMatrix::Identity(X.cols(), X.cols()), X);
}

CMatrix GraphBasis::annihilator() const {
  return stacked_rows<CMatrix>(*this, -X.transpose(), CMatrix::Identity(X.rows(), X.rows()))
      .transpose();
}

RMatrix GraphBasis::as_columns(const RMatrix& lower) const {
  return stacked_rows<RMatrix>(*this, RMatrix::Zero(X.cols(), X.cols()), lower);
}

RMatrix GraphBasis::as_annihilator(const RMatrix& left) const {
  return stacked_rows<RMatrix>(*this, left.transpose(), RMatrix::Zero(X.rows(), X.rows()))
      .transpose();
}

// Gram-Schmidt with column pivoting on V1^T.
std::vector<Index> pivot_states(const Schur& schur, Index p) {
  CMatrix rest = schur.V.leftCols(p).transpose();
  std::vector<Index> states;
  for (Index k = 0; k < p; ++k) {
    checkpoint();
    const RVector lengths = rest.colwise().norm();
    // Of rows that only rounding tells apart, the first is taken.
    const double longest = lengths.maxCoeff() * (1 - 1e-8);
    const Index state =
        std::find_if(lengths.begin(), lengths.end(), [&](double l) { return l >= longest; }) -
        lengths.begin();
    const CVector direction = rest.col(state) / lengths[state];
    for (Index j = 0; j < rest.cols(); ++j) rest.col(j) -= direction.dot(rest.col(j)) * direction;
    rest.col(state).setZero();
    states.push_back(state);
  }
  std::sort(states.begin(), states.end());
  return states;
}

std::optional<GraphBasis> graph_basis(Cache& cache, std::vector<Index> states, bool with_infinity) {
  const Schur& schur = cache.schur();
  const Index n = schur.n();
  const auto p = static_cast<Index>(states.size());
  const double rounding = product_rounding(n);
  GraphBasis basis;
  basis.states = std::move(states);
  for (Index k = 0; k < n; ++k) {
    if (std::count(basis.states.begin(), basis.states.end(), k) == 0) basis.others.push_back(k);
  }
  const CMatrix V1 = schur.V.leftCols(p);
  const CMatrix V11 = rows_of(V1, basis.states), V21 = rows_of(V1, basis.others);

  basis.V11_inverse = equilibrated_inverse(V11);
  const RMatrix sizes = moduli(basis.V11_inverse);
  const RMatrix residual = moduli(product(basis.V11_inverse, V11) - CMatrix::Identity(p, p)) +
                           rounding * upper_product(sizes, moduli(V11));
  const std::optional<RMatrix> inverse_bound = neumann_bound(residual, sizes);
  if (!inverse_bound) return std::nullopt;
  basis.V11_inverse_error = upper_product(residual, *inverse_bound);

  basis.X = product(V21, basis.V11_inverse);
  basis.real = selection_is_real(cache, p);
  if (basis.real) basis.X.imag().setZero();
  basis.X_error = upper_product(
      moduli(V21 - product(basis.X, V11)) + rounding * upper_product(moduli(basis.X), moduli(V11)),
      *inverse_bound);

  if (with_infinity) std::swap(basis.numerator, basis.denominator);
  const StoredPencil& stored = stored_pencil(cache);
  const Pair<const CMatrix*> pencil{&stored.pencil.A, &stored.pencil.B};
  const Pair<const CMatrix*> triangles{&schur.T, &schur.R};
  basis.R11_inverse = upper_triangular_inverse(triangles[basis.denominator]->topLeftCorner(p, p));
  basis.Lambda =
      product(basis.R11_inverse, CMatrix(triangles[basis.numerator]->topLeftCorner(p, p)));
  const RMatrix defect = moduli(product(*pencil[basis.numerator], V1) -
                                product(*pencil[basis.denominator], product(V1, basis.Lambda))) +
                         upper_product(stored.rounding[basis.numerator], moduli(V1)) +
                         3 * upper_product(stored.rounding[basis.denominator],
                                           upper_product(moduli(V1), moduli(basis.Lambda)));
  const RMatrix of_states = upper_product(defect, *inverse_bound).transpose();
  basis.shift = stacked_rows<RMatrix>(basis, of_states, RMatrix::Zero(n - p, n)).transpose();
  return basis;
}

}  // namespace gsdpert::core
