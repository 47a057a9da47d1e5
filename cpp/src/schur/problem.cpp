#include "schur/problem.hpp"

#include "schur/balance_check.hpp"
#include "schur/clusters.hpp"
#include "schur/infinite.hpp"
#include "schur/lane_schur.hpp"
#include "schur/ordering.hpp"
#include "schur/problem_steps.hpp"
#include "schur/singularity.hpp"

namespace gsdpert::core {
namespace {

// Empirical: above this order, the loops for one pencil beat four copies of it in lanes.
constexpr Index kSingleLaneOrder = 20;
// From this order on, clusters are found by an estimate of the backward error, which then is
// measured only once, after they are gathered.
constexpr Index kEstimatedRoundingFrom = 128;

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

void round_to_callers_range(Schur& schur) {
  if (!round_as_scaled(schur.T, schur.scales.a) || !round_as_scaled(schur.R, schur.scales.b)) {
    throw DecompositionError("an entry of T or R overflows; scale the pencil down");
  }
}

void measure(Problem& problem) {
  BackwardError& error = problem.backward_error =
      problem.pencil && single_fills_lanes(problem.schur.n())
          ? measure_backward_error(LaneSchur(in_every_lane<const Problem*>(&problem)))[0]
          : measure_backward_error(problem.schur, problem.pencil, problem.precision);
  const double lost = static_cast<double>(problem.schur.n()) * problem.underflow;
  if (error.a > 0) error.a += lost;
  if (error.b > 0) error.b += lost;
}

// Says whether eigenvalues were moved.
bool find_clusters(Problem& problem, const PerturbationSize& rounding,
                   std::optional<double> tolerance, bool may_move) {
  Schur& schur = problem.schur;
  const Index n = schur.n();
  problem.clusters = Partition::singletons(n);
  if (!tolerance) {
    problem.simple = without_exact_twin(schur);
    return false;
  }
  const Eigenvectors& vectors = problem.eigenvectors
                                    ? *problem.eigenvectors
                                    : problem.eigenvectors.emplace(schur, problem.clusters);
  Indices labels = group_eigenvalues(schur, vectors, rounding, *tolerance);
  const bool moved =
      may_move && gather_groups(schur, labels, problem.selected.value_or(0), &problem.infinite);
  if (moved) {
    settle(schur);
    problem.eigenvectors.reset();
  }
  problem.clusters = Partition(labels);
  problem.simple = Flags::Constant(n, true);
  for (Index k = 0; k < n; ++k) {
    if (labels[k] != k) problem.simple[k] = problem.simple[labels[k]] = false;
  }
  return moved;
}

std::optional<Problem> if_converged(Pencil pencil, const QzFunction& qz) {
  try {
    return decomposed(std::move(pencil), qz);
  } catch (const DecompositionError&) {
    return std::nullopt;
  }
}

Problem in_order(Problem problem, const Options& options) {
  Schur& schur = problem.schur;
  settle(schur);
  const PerturbationSize rounding = nominal_rounding(schur);
  require_regular(schur, problem.pencil, rounding);
  problem.infinite = find_infinite(schur, problem.pencil, rounding, problem.eigenvectors);
  put_in_order(problem, options.order);
  return problem;
}

// The QZ of the balanced pencil, unless that of the pencil as given is the better one.
Problem balanced_if_helpful(Pencil pencil, const Options& options) {
  Pencil scaled = pencil;
  Scaling scaling = balance(scaled);
  std::optional<Problem> balanced;
  if (scaling.rows.size() > 0) balanced = if_converged(std::move(scaled), options.qz);
  if (!balanced) return in_order(decomposed(std::move(pencil), options.qz), options);
  std::optional<Problem> plain = if_converged(std::move(pencil), options.qz);
  if (plain && !balancing_helps(*plain, *balanced, !options.balance)) {
    return in_order(std::move(*plain), options);
  }
  balanced->scaling = std::move(scaling);
  Problem ordered = in_order(std::move(*balanced), options);
  if (!plain || !is_set(options.order) || balancing_helps(*plain, ordered, false)) return ordered;
  // The swaps have cost digits. They may not in the pencil as given.
  try {
    Problem other = in_order(std::move(*plain), options);
    if (!balancing_helps(other, ordered, false)) return other;
  } catch (const SingularPencilError&) {
    return ordered;
  } catch (const DecompositionError&) {
    return ordered;
  }
  return ordered;
}

}  // namespace

bool single_fills_lanes(Index n) { return fits_lanes(n) && n <= kSingleLaneOrder; }

Problem decomposed(Pencil pencil, const QzFunction& qz) {
  Problem problem;
  const Scales scales = normalize(pencil.A, pencil.B, &problem.underflow);
  problem.schur = decompose(pencil, scales, qz);
  problem.pencil = std::move(pencil);
  return problem;
}

void settle(Schur& schur) {
  make_beta_real(schur);
  round_to_callers_range(schur);
}

void put_in_order(Problem& problem, const Order& order) {
  if (!is_set(order)) return;
  problem.selected = impose_order(problem.schur, order, problem.infinite);
  settle(problem.schur);
  problem.eigenvectors.reset();
}

Problem measured_and_clustered(Problem problem, const Options& options) {
  const Schur& schur = problem.schur;
  const bool estimates = problem.pencil && schur.n() >= kEstimatedRoundingFrom;
  if (!estimates) measure(problem);
  const PerturbationSize rounding = estimates ? estimated_rounding(schur, *problem.pencil)
                                              : problem.backward_error.size(schur.scales);
  if (find_clusters(problem, rounding, options.clusters, !options.order.eigenvalues) || estimates) {
    measure(problem);
  }
  return problem;
}

Problem prepare_decomposed(Problem problem, const Options& options) {
  return measured_and_clustered(in_order(std::move(problem), options), options);
}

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

Problem decompose_in_order(Pencil pencil, const Options& options) {
  if (options.balance || options.auto_balance)
    return balanced_if_helpful(std::move(pencil), options);
  return in_order(decomposed(std::move(pencil), options.qz), options);
}

Problem prepare(Pencil pencil, const Options& options) {
  return measured_and_clustered(decompose_in_order(std::move(pencil), options), options);
}

Problem prepare(Schur schur, std::optional<Pencil> pencil, std::optional<Index> selected,
                const Options& options, double precision) {
  if (options.balance) {
    throw std::invalid_argument("balance needs A and B alone: given factors are never changed");
  }
  Problem problem;
  if (pencil) {
    problem.underflow = std::max(divide_keeping_pattern(pencil->A, schur.scales.a),
                                 divide_keeping_pattern(pencil->B, schur.scales.b));
  }
  round_to_callers_range(schur);
  problem.schur = std::move(schur);
  problem.pencil = std::move(pencil);
  problem.precision = precision;
  measure(problem);
  const PerturbationSize rounding = problem.backward_error.size(problem.schur.scales);
  require_regular(problem.schur, problem.pencil, rounding);
  problem.infinite = find_infinite(problem.schur, problem.pencil, rounding, problem.eigenvectors);
  const Order& order = options.order;
  problem.selected = selected ? selected : confirm_order(problem.schur, order, problem.infinite);
  // A selection that was made with the factors has already decided about its own eigenvalues.
  if (selected && order.region && !is_circle(*order.region)) {
    problem.infinite.head(*selected).setConstant(false);
  }
  find_clusters(problem, rounding, options.clusters, false);
  return problem;
}

}  // namespace gsdpert::core
