// The members of abi::Analysis: each checks its arguments, calls the core and converts.
#include "abi/state.hpp"
#include "bounds/kinds.hpp"

namespace gsdpert::abi {

Analysis::~Analysis() = default;

Index Analysis::n() const { return state_->cache.n(); }

Schur Analysis::schur() const { return to_abi(state_->cache.schur()); }

std::optional<Index> Analysis::selected() const { return state_->cache.problem().selected; }

MatrixPair Analysis::pencil() const {
  return state_->run([](core::Cache& cache) {
    return MatrixPair{to_array(cache.pencil().A, cache.schur().scales.a),
                      to_array(cache.pencil().B, cache.schur().scales.b)};
  });
}

std::vector<Index> Analysis::clusters() const {
  std::vector<Index> labels;
  for (Index k = 0, label = -1; k < n(); ++k) {
    if (state_->cache.layout().clusters().begin(k) == k) ++label;
    labels.push_back(label);
  }
  return labels;
}

std::pair<std::vector<double>, std::vector<double>> Analysis::scaling() const {
  const core::Scaling& scaling = state_->cache.problem().scaling;
  if (scaling.rows.size() > 0) return {to_vector(scaling.rows), to_vector(scaling.columns)};
  const std::vector<double> ones(static_cast<std::size_t>(n()), 1);
  return {ones, ones};
}

Bounds Analysis::bounds(const Perturbation& perturbation, const Request& request) const {
  core::validate(request.iteration);
  return state_->run(perturbation, [&](core::Cache& cache, const core::Uncertainty& uncertainty) {
    return to_abi(core::bound(cache, uncertainty, request), request.fields);
  });
}

Bounds Analysis::actual(const Perturbation& known) const {
  return state_->run(known, [](core::Cache& cache, const core::Uncertainty& uncertainty) {
    if (!uncertainty.known) throw std::invalid_argument("actual needs a Known perturbation");
    return to_abi(core::actual(cache, *uncertainty.known), Fields().set());
  });
}

MatrixPair Analysis::worst_case(Field field, Index row, Index column,
                                const Perturbation& perturbation) const {
  return state_->run(perturbation, [&](core::Cache& cache, const core::Uncertainty& uncertainty) {
    const core::Pencil change = core::worst_case(cache, uncertainty, field, row, column);
    return MatrixPair{to_array(change.A), to_array(change.B)};
  });
}

double Analysis::radius(const Iteration& iteration) const {
  core::validate(iteration);
  return state_->run([&](core::Cache& cache) { return core::radius(cache, iteration); });
}

std::vector<double> Analysis::eigenvalue_condition(EigenvalueCondition kind, std::optional<View> E,
                                                   std::optional<View> F) const {
  return state_->run([&](core::Cache& cache) {
    return to_vector(core::eigenvalue_condition(cache, kind, {E, F}));
  });
}

std::vector<double> Analysis::subspace_condition(std::optional<Index> p,
                                                 SubspaceCondition kind) const {
  return state_->run(
      [&](core::Cache& cache) { return to_vector(core::subspace_condition(cache, p, kind)); });
}

}  // namespace gsdpert::abi
