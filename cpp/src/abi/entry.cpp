// From a caller's pencil or factors to an abi::Analysis.
#include "abi/state.hpp"
#include "gsdpert/factors.hpp"
#include "schur/given.hpp"

namespace gsdpert::abi {
namespace {

using core::checked_matrix;
using core::CMatrix;

core::Schur checked_factors(const Factors& factors) {
  const Index n = factors.T.rows;
  return {checked_matrix(factors.T, "T", std::nullopt),
          checked_matrix(factors.R, "R", n),
          checked_matrix(factors.U, "U", n),
          checked_matrix(factors.V, "V", n),
          {}};
}

core::GivenFactors adopt(const Factors& factors) {
  return core::adopt_factors(checked_factors(factors), factors.precision, factors.stored);
}

core::Pencil checked_pencil(const View& A, const View& B, std::optional<Index> n) {
  return {checked_matrix(A, "A", n), checked_matrix(B, "B", A.rows)};
}

}  // namespace

CheckedFactors triangularize(const Factors& factors, const Options& options) {
  const core::Execution execution(options);
  const core::GivenFactors given = adopt(factors);
  return {to_abi(given.schur), given.precision, given.had_blocks};
}

void require_fit(const Factors& factors, const Options& options) {
  const core::Execution execution(options);
  if (!factors.pencil) throw std::invalid_argument("factors can only fit a known pencil");
  const auto& [A, B] = *factors.pencil;
  core::require_fit(checked_factors(factors), checked_pencil(A, B, factors.T.rows),
                    factors.precision.value_or(core::kRoundoff));
}

std::pair<Schur, std::optional<Index>> decompose(View A, View B, const Options& options) {
  core::validate(options, A.rows);
  core::require_analysis_memory(A.rows, options.method);
  const core::Execution execution(options);
  const core::Problem problem =
      core::decompose_in_order(checked_pencil(A, B, std::nullopt), options);
  return {to_abi(problem.schur), problem.selected};
}

double precision(const Analysis& analysis) { return analysis.state().cache.problem().precision; }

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
        core::GivenFactors given = adopt(factors);
        return core::prepare(std::move(given.schur), std::move(pencil), factors.selected, own,
                             given.precision);
      })) {}

}  // namespace gsdpert::abi
