// From a caller's pencil or factors to an abi::Analysis.
#include "abi/state.hpp"
#include "gsdpert/factors.hpp"

namespace gsdpert::abi {
namespace {

using core::checked_matrix;
using core::CMatrix;

core::Schur adopt(const Factors& factors) {
  CMatrix T = checked_matrix(factors.T, "T", std::nullopt);
  const Index n = T.rows();
  CMatrix R = checked_matrix(factors.R, "R", n);
  CMatrix U = checked_matrix(factors.U, "U", n);
  return core::adopt_factors(std::move(T), std::move(R), std::move(U),
                             checked_matrix(factors.V, "V", n));
}

core::Pencil checked_pencil(const View& A, const View& B, std::optional<Index> n) {
  return {checked_matrix(A, "A", n), checked_matrix(B, "B", A.rows)};
}

}  // namespace

Schur triangularize(const Factors& factors, const Options& options) {
  const core::Execution execution(options);
  return to_abi(adopt(factors));
}

Complex eigenvalue(Complex alpha, Complex beta) { return core::quotient(alpha, beta); }

Analysis::Analysis(View A, View B, const Options& options)
    : state_(std::make_unique<State>(options, A.rows, [&](const Options& own) {
        return core::prepare(checked_pencil(A, B, std::nullopt), own);
      })) {}

Analysis::Analysis(const Factors& factors, const Options& options)
    : state_(std::make_unique<State>(options, factors.T.rows, [&](const Options& own) {
        std::optional<core::Pencil> pencil;
        if (factors.pencil) {
          pencil = checked_pencil(factors.pencil->first, factors.pencil->second, factors.T.rows);
        }
        return core::prepare(adopt(factors), std::move(pencil), factors.selected, own);
      })) {}

}  // namespace gsdpert::abi
