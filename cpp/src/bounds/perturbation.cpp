#include "bounds/perturbation.hpp"

#include <string>

#include "support/dense.hpp"

namespace gsdpert::core {
namespace {

using Form = abi::Form;

RMatrix resolve_tolerance(Cache& cache, PairIndex which, const std::optional<abi::View>& given,
                          bool relative) {
  const Index n = cache.n();
  const char* const name = which == kF ? "E" : "F";
  if (!given) return RMatrix::Zero(n, n);
  const CMatrix tolerance = given->rows == 1 && given->cols == 1
                                ? CMatrix::Constant(n, n, checked_matrix(*given, name, 1)(0, 0))
                                : checked_matrix(*given, name, n);
  if (!tolerance.imag().isZero(0) || (tolerance.real().array() < 0).any()) {
    throw std::invalid_argument(std::string(name) + " must be real and non-negative");
  }
  if (!relative) return scaled_like(cache, which, {tolerance.data(), n, n}, name).real();
  return tolerance.real().cwiseProduct(moduli(which == kF ? cache.pencil().A : cache.pencil().B));
}

void resolve_known(Cache& cache, const abi::Perturbation& given, Uncertainty& result) {
  const Index n = cache.n();
  const auto change = [&](PairIndex which, const std::optional<abi::View>& view, const char* name) {
    return view ? scaled_like(cache, which, *view, name) : CMatrix(CMatrix::Zero(n, n));
  };
  const Pencil& known =
      result.known.emplace(Pencil{change(kF, given.first, "dA"), change(kG, given.second, "dB")});
  result.tolerances = Pair<RMatrix>{moduli(known.A), moduli(known.B)};
  result.of_data.joint = hypotenuse(frobenius_norm(known.A) / result.of_data.weight_f,
                                    frobenius_norm(known.B) / result.of_data.weight_g);
}

}  // namespace

CMatrix checked_matrix(const abi::View& view, const char* name, std::optional<Index> n) {
  const auto shape = [](Index rows, Index cols) {
    return std::to_string(rows) + " x " + std::to_string(cols);
  };
  if (view.rows != view.cols || view.rows != n.value_or(view.rows)) {
    throw std::invalid_argument(std::string(name) + " must be " + (n ? shape(*n, *n) : "square") +
                                ", not " + shape(view.rows, view.cols));
  }
  CMatrix matrix = Eigen::Map<const CMatrix>(view.data, view.rows, view.cols);
  if (std::isinf(frobenius_norm(matrix))) {
    throw std::invalid_argument(std::string(name) + " holds NaN or inf, or its norm overflows");
  }
  return matrix;
}

CMatrix scaled_like(const Cache& cache, PairIndex which, const abi::View& view, const char* name) {
  CMatrix matrix = checked_matrix(view, name, cache.n());
  cache.problem().scaling.apply(matrix);
  matrix *= 1 / (which == kF ? cache.schur().scales.a : cache.schur().scales.b);
  return matrix;
}

Uncertainty resolve(Cache& cache, const abi::Perturbation& given) {
  if (!(given.a >= 0 && given.b >= 0 && std::isfinite(given.a) && std::isfinite(given.b))) {
    throw std::invalid_argument("the size of a perturbation must be finite and non-negative");
  }
  const Schur& schur = cache.schur();
  const PerturbationSize zero(schur.scales);
  Uncertainty result{zero, zero, {}, {}, {}, given.hermitian};
  PerturbationSize& size = result.of_data;
  const auto relative_sizes = [&](double a, double b) {
    size.a = a * schur.T.norm();
    size.b = b * schur.R.norm();
  };
  switch (given.form) {
    case Form::rounding:
      break;
    case Form::joint:
      if (given.relative) {
        relative_sizes(given.a, given.a);
      } else {
        size = PerturbationSize::ball(schur.scales, given.a);
      }
      break;
    case Form::separate:
      if (given.relative) {
        relative_sizes(given.a, given.b);
      } else {
        size.a = given.a / schur.scales.a;
        size.b = given.b / schur.scales.b;
      }
      break;
    case Form::known:
      resolve_known(cache, given, result);
      break;
    case Form::entrywise:
      result.tolerances = {resolve_tolerance(cache, kF, given.first, given.relative),
                           resolve_tolerance(cache, kG, given.second, given.relative)};
      size.a = frobenius_norm((*result.tolerances)[kF]);
      size.b = frobenius_norm((*result.tolerances)[kG]);
      break;
  }
  const bool rounds = given.form == Form::rounding || given.plus_rounding;
  result.set_rounding(rounds ? cache.problem().backward_error : BackwardError());
  return result;
}

}  // namespace gsdpert::core
