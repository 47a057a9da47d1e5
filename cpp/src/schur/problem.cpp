#include "schur/problem.hpp"

#include "schur/clusters.hpp"
#include "schur/ordering.hpp"
#include "schur/singularity.hpp"

namespace gsdpert::core {
namespace {

Flags without_exact_twin(const Schur& schur) {
  Flags simple = Flags::Constant(schur.n(), true);
  for (Index j = 0; j < schur.n(); ++j) {
    for (Index i = 0; i < j; ++i) {
      if (coincide(schur.T(i, i) * schur.R(j, j), schur.R(i, i) * schur.T(j, j))) {
        simple[i] = simple[j] = false;
      }
    }
  }
  return simple;
}

void find_clusters(Problem& problem, std::optional<double> tolerance, bool may_move) {
  Schur& schur = problem.schur;
  const Index n = schur.n();
  problem.clusters = Partition::singletons(n);
  if (!tolerance) {
    problem.simple = without_exact_twin(schur);
    return;
  }
  const Eigenvectors& vectors = problem.eigenvectors.emplace(schur, problem.clusters);
  Indices labels =
      group_eigenvalues(schur, vectors, problem.backward_error.size(schur.scales), *tolerance);
  if (may_move && gather_groups(schur, labels, problem.selected.value_or(0))) {
    make_beta_real(schur);
    problem.eigenvectors.reset();
    problem.backward_error = measure_backward_error(schur, problem.pencil);
  }
  problem.clusters = Partition(labels);
  problem.simple = Flags::Constant(n, true);
  for (Index k = 0; k < n; ++k) {
    if (labels[k] != k) problem.simple[k] = problem.simple[labels[k]] = false;
  }
}

void measure_and_check(Problem& problem) {
  problem.backward_error = measure_backward_error(problem.schur, problem.pencil);
  require_regular(problem.schur, problem.pencil, problem.backward_error);
}

}  // namespace

void validate(const Options& options, Index n) {
  validate(options.order, n);
  if (options.clusters && !(*options.clusters >= 0 && std::isfinite(*options.clusters))) {
    throw std::invalid_argument("clusters must be a finite, non-negative chordal distance");
  }
  if (!(options.failure_probability > 0 && options.failure_probability < 1)) {
    throw std::invalid_argument("failure_probability must lie strictly between 0 and 1");
  }
  if (options.workers < 0) throw std::invalid_argument("workers must not be negative");
  if (options.method == Method::second_qz) {
    throw std::invalid_argument("method must be automatic, substitution, eigenbasis or sampled");
  }
}

Problem prepare(Pencil pencil, const Options& options) {
  Problem problem;
  if (options.balance) problem.scaling = balance(pencil);
  const Scales scales = normalize(pencil.A, pencil.B);
  problem.schur = decompose(pencil, scales, options.qz);
  problem.pencil = std::move(pencil);
  try {
    problem.selected = impose_order(problem.schur, options.order);
  } catch (const DecompositionError&) {
    measure_and_check(problem);  // a singular pencil is the likelier cause, and the better message
    throw;
  }
  make_beta_real(problem.schur);
  measure_and_check(problem);
  find_clusters(problem, options.clusters, !options.order.eigenvalues);
  return problem;
}

Problem prepare(Schur schur, std::optional<Pencil> pencil, std::optional<Index> selected,
                const Options& options) {
  if (options.balance) {
    throw std::invalid_argument("balance needs A and B: given factors are never changed");
  }
  if (pencil) {
    pencil->A *= 1 / schur.scales.a;
    pencil->B *= 1 / schur.scales.b;
  }
  Problem problem;
  problem.selected = selected ? selected : confirm_order(schur, options.order);
  problem.schur = std::move(schur);
  problem.pencil = std::move(pencil);
  measure_and_check(problem);
  find_clusters(problem, options.clusters, false);
  return problem;
}

}  // namespace gsdpert::core
