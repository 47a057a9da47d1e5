#include "bounds/cache.hpp"

#include "rows/allowance.hpp"
#include "rows/diagonals.hpp"
#include "rows/exact.hpp"
#include "sharp/entries.hpp"
#include "support/dense.hpp"
#include "support/lane_matrix.hpp"
#include "support/machine.hpp"

namespace gsdpert::core {
namespace {

// The share of the budget for columns that fail the guard: all of them up to n = 164. More would
// cost a hundred QZs to save a factor of two.
constexpr double kRecomputationBudget = 1.2e10;
// Majorant::automatic stores |L^-1| up to this size, which n = 110 reaches.
constexpr double kMajorantBytes = 2.2e8;

double eigenbasis_budget(const UnknownLayout& layout) {
  return kOperationBudget - exact_cost(layout, Method::eigenbasis) - diagonal_cost(layout.n());
}

Method plan(const UnknownLayout& layout, Method asked) {
  if (asked != Method::automatic) return asked;
  if (layout.n() < kEigenbasisFrom) return Method::substitution;
  return eigenbasis_budget(layout) >= 0 ? Method::eigenbasis : Method::sampled;
}

template <class Value, class Make>
const Value& kept(std::optional<Value>& slot, const Make& make) {
  return slot ? *slot : slot.emplace(make());
}

}  // namespace

void require_analysis_memory(Index n, Method method) {
  require_memory(300 * power(n, 2), "a pencil of this order", "analyse a smaller one");
  if (n > kLaneOrder) keep_freed_memory();
  // The rows of the largest column: see SubstitutionGrams::bytes.
  if (method == Method::substitution) {
    require_memory(16 * power(n, 3) * 4 / 27, "substitution", "use the sampled method");
  }
}

Cache::Cache(Problem problem, const Options& options, AnglesWanted angles)
    : problem_(std::move(problem)),
      options_(options),
      angles_(angles),
      layout_(problem_.schur, problem_.clusters),
      planned_(plan(layout_, options.method)) {}

bool Cache::affords(double cost) const {
  return planned_ != Method::sampled && cost <= kOperationBudget;
}

const Pencil& Cache::pencil() {
  if (problem_.pencil) return *problem_.pencil;
  return kept(multiplied_out_, [&] { return multiply_out(schur()); });
}

const OperatorL& Cache::L() { return L_ ? *L_ : L_.emplace(schur(), layout_); }

const Eigenvectors& Cache::eigenvectors() {
  return kept(problem_.eigenvectors,
              [&] { return Eigenvectors(schur(), Partition::singletons(n())); });
}

const Pair<RMatrix>& Cache::unitary_moduli() {
  return kept(unitary_moduli_, [&] { return Pair<RMatrix>{moduli(schur().U), moduli(schur().V)}; });
}

const Pair<RMatrix>& Cache::triangular_moduli() {
  return kept(triangular_moduli_,
              [&] { return Pair<RMatrix>{moduli(schur().T), moduli(schur().R)}; });
}

const SampledNorms& Cache::sampled(bool factors) {
  return kept(sampled_[factors ? 1 : 0], [&] {
    return sampled_norms(schur(), L(),
                         {options_.seed, options_.failure_probability, angles_.any(), factors});
  });
}

const RowNorms& Cache::row_norms(AnglesWanted needed) {
  needed = needed.within(angles_);
  if (!(exact_ && exact_angles_.covers(needed)) && !over_budget_ && planned_ != Method::sampled) {
    const AnglesWanted angles = exact_ || !needed.any() ? angles_ : needed;
    const bool budgeted = options_.method == Method::automatic;
    exact_ = exact_row_norms(
        schur(), L(), planned_, angles,
        budgeted ? std::min(kRecomputationBudget, eigenbasis_budget(layout_)) : kInfinity);
    exact_angles_ = angles;
    over_budget_ = !exact_;
  }
  return exact_ ? *exact_ : sampled(false).rows;
}

const Pair<NormTable>& Cache::diagonal_norms() {
  if (planned_ == Method::sampled) return sampled(false).diagonals;
  return kept(diagonals_,
              [&] { return exact_diagonal_norms(schur(), L(), eigenvectors(), planned_); });
}

const AbsoluteInverse* Cache::absolute_inverse(Majorant majorant) {
  if (majorant == Majorant::norm) return nullptr;
  const double bytes = AbsoluteInverse::bytes(layout_);
  if (majorant == Majorant::automatic && bytes > kMajorantBytes) return nullptr;
  if (absolute_inverse_) return &*absolute_inverse_;
  require_memory(bytes, "the entrywise majorant", "use the norm majorant");
  return &absolute_inverse_.emplace(L());
}

const NormTable& Cache::exact_sharp_norms(std::size_t factor) {
  return kept(sharp_[factor],
              [&] { return core::exact_sharp_norms(schur(), L(), kFactors[factor]); });
}

const SampledNorms& Cache::sampled_sharp_norms() { return sampled(true); }

}  // namespace gsdpert::core
