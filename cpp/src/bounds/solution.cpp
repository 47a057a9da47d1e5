// X = V21 V11^-1 for the selected subspace, with a bound on each entry to all orders.
#include <numeric>
#include <string>

#include "bounds/all_orders.hpp"
#include "bounds/graph_basis.hpp"
#include "bounds/regions.hpp"
#include "schur/ordering.hpp"
#include "support/dense.hpp"

namespace gsdpert::core {
namespace {

// Only a V11 whose inverse is larger than this is suspected of being singular.
constexpr double kSuspectInverse = 1e3;

std::vector<Index> checked_states(const Schur& schur, Index p, const States& states) {
  if (states.choose) return pivot_states(schur, p);
  std::vector<Index> rows(static_cast<std::size_t>(p));
  std::iota(rows.begin(), rows.end(), 0);
  if (!states.rows) return rows;
  rows = *states.rows;
  std::sort(rows.begin(), rows.end());
  if (static_cast<Index>(rows.size()) != p) {
    throw std::invalid_argument("states must list one row for each selected eigenvalue: " +
                                std::to_string(p) + ", not " + std::to_string(rows.size()));
  }
  if (std::adjacent_find(rows.begin(), rows.end()) != rows.end() ||
      (p > 0 && (rows.front() < 0 || rows.back() >= schur.n()))) {
    throw std::invalid_argument("states must be different rows, from 0 to " +
                                std::to_string(schur.n() - 1));
  }
  return *states.rows;
}

// A basis, and the integrals over the first contour on which V11 stays invertible.
struct Enclosed {
  std::optional<GraphBasis> basis;
  std::optional<GraphIntegrals> integrals;
};

Enclosed enclose_graph(Cache& cache, const std::vector<Index>& states, const Tolerance& tolerance) {
  Enclosed found;
  for (Separation& separation : separations(cache)) {
    found.basis = graph_basis(cache, states, separation.contour().selects_outside);
    if (!found.basis) return found;
    found.integrals = graph_integrals(cache, separation, *found.basis, tolerance, kOperationBudget);
    if (found.integrals && found.integrals->change(found.integrals->first_order)) return found;
    found.integrals.reset();
  }
  const auto p = static_cast<Index>(states.size());
  if (!found.basis)
    found.basis = graph_basis(cache, states, cache.problem().infinite.head(p).any());
  return found;
}

// If the subspace is that of V1 + V2 Y, dX = L Y (V11 + V12 Y)^-1 with L = [-X, I] V2.
RMatrix bound_by_angle(Cache& cache, const GraphBasis& basis, double angle) {
  const Index p = basis.X.cols(), q = basis.X.rows();
  const BackwardError& error = cache.problem().backward_error;
  const double turn = angle + 4 * error.v;
  const double tangent = turn < 1.5 && error.v < 0.01 ? 1.1 * std::tan(turn) : kInfinity;
  const RMatrix inverse = moduli(basis.V11_inverse) + basis.V11_inverse_error;
  const double remaining = 1 - tangent * nonnegative_norm(inverse);
  if (!(remaining > 0)) return RMatrix::Constant(q, p, kInfinity);
  const RMatrix rows = moduli(basis.annihilator()) + basis.as_annihilator(basis.X_error);
  return upper_product(tangent / remaining * rows.rowwise().norm(), inverse.colwise().norm());
}

// Whether rounding can make V11 singular, to first order, and no contour shows that it cannot.
bool singular_within_rounding(Cache& cache, const GraphBasis& basis) {
  const double inverse = frobenius_norm(basis.V11_inverse);
  if (inverse < kSuspectInverse) return false;
  const Schur& schur = cache.schur();
  const BackwardError& error = cache.problem().backward_error;
  const Tolerance rounding(error.size(schur.scales));
  double sine = error.v + product_rounding(schur.n());
  if (first_order_cost(schur.n(), basis.X.cols(), rounding) <= kOperationBudget) {
    sine +=
        graph_first_order(cache, basis, rounding, Coordinates::schur, nullptr).computed.maxCoeff();
  }
  return inverse * sine >= 1 &&
         !enclose_graph(cache, basis.states, Tolerance(PerturbationSize(schur.scales))).integrals;
}

// Balancing has divided each variable by the factor of its column.
void undo_balancing(const Scaling& scaling, const GraphBasis& basis, CMatrix& X, Graph& graph) {
  if (scaling.columns.size() == 0) return;
  const RMatrix columns = scaling.columns;
  const RMatrix factors =
      rows_of(columns, basis.others) * rows_of(columns, basis.states).cwiseInverse().transpose();
  X = X.cwiseProduct(factors);
  graph.estimate = graph.estimate.cwiseProduct(factors);
  const RMatrix least =
      (graph.bound.array() > 0).cast<double>() * std::numeric_limits<double>::min();
  graph.bound = graph.bound.cwiseProduct(factors).cwiseMax(least);
  graph.bound = X.array().isFinite().select(graph.bound, kInfinity);
}

}  // namespace

Graph solution(Cache& cache, const Uncertainty& uncertainty, const States& states) {
  const std::optional<Index>& selected = cache.problem().selected;
  if (!selected) {
    throw std::invalid_argument("solution needs an order that selects: a region or a function");
  }
  const Index n = cache.n(), p = *selected, q = n - p;
  const std::optional<Region>& region = cache.options().order.region;
  Graph graph;
  graph.states = checked_states(cache.schur(), p, states);
  graph.bound = graph.estimate = RMatrix::Constant(q, p, kInfinity);
  if (p == 0 || q == 0) {
    graph.X = CMatrix(q, p);
    graph.real = stored_pencil(cache).real;
    graph.certain = !region || count(cache, uncertainty).certain;
    return graph;
  }

  const Tolerance tolerance = tolerance_of_data(cache, uncertainty);
  const Enclosed enclosed = enclose_graph(cache, graph.states, tolerance);
  if (!enclosed.basis) return graph;
  const GraphBasis& basis = *enclosed.basis;
  const GraphIntegrals* const integrals = enclosed.integrals ? &*enclosed.integrals : nullptr;
  if (integrals == nullptr && singular_within_rounding(cache, basis)) return graph;

  RMatrix first = integrals ? integrals->first_order : graph.bound;
  // Without a contour, the estimate of rounding alone is that of a normwise backward error.
  const Tolerance estimated =
      integrals == nullptr && tolerance.is_zero() ? Tolerance(uncertainty.size) : tolerance;
  graph.estimate = first;
  if (first_order_cost(n, p, estimated) <= kOperationBudget) {
    const FirstOrder sharp =
        graph_first_order(cache, basis, estimated, Coordinates::graph, integrals);
    graph.estimate = first.cwiseMin(sharp.computed);
    first = first.cwiseMin(sharp.bound);
  }

  if (integrals != nullptr) {
    graph.estimate += integrals->rounding + basis.X_error;
    if (!region || is_circle(*region) || infinite_by_pattern(cache, tolerance)) {
      graph.bound = integrals->change(first).value_or(graph.bound) + basis.X_error;
    }
  } else if (!region || count(cache, uncertainty).certain) {
    const Wanted angle(abi::Fields().set(static_cast<std::size_t>(Field::angle)));
    const Bounds bounds = all_orders(cache, uncertainty, angle, Effort::full).bounds;
    graph.bound = bound_by_angle(cache, basis, bounds[Field::angle](p - 1)) + basis.X_error;
  }
  graph.certain = graph.bound.allFinite();
  if (!graph.certain) graph.bound.setConstant(kInfinity);
  graph.real = basis.real;
  CMatrix& X = graph.X.emplace(basis.X);
  if (graph.certain && integrals != nullptr) {
    const RMatrix pattern = graph_pattern(cache, basis, tolerance, *integrals, graph.bound);
    X = (pattern.array() > 0).select(X, Complex(0));
    graph.bound = graph.bound.cwiseProduct(pattern);
  }
  undo_balancing(cache.problem().scaling, basis, X, graph);
  graph.estimate = graph.estimate.cwiseMin(graph.bound);
  return graph;
}

}  // namespace gsdpert::core
