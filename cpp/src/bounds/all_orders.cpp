#include "bounds/all_orders.hpp"

#include "bounds/eigenvalue_discs.hpp"
#include "bounds/eigenvalues.hpp"
#include "bounds/factors.hpp"
#include "bounds/kinds.hpp"
#include "bounds/measured_form.hpp"
#include "bounds/regions.hpp"
#include "bounds/sharp.hpp"
#include "sharp/entries.hpp"
#include "support/dense.hpp"

namespace gsdpert::core {
namespace {

// The budgets, as the orders that they admit. They decide which methods run, never what holds.
constexpr Index kAlwaysAffordable = 24;
constexpr Index kReportSharpUpTo = 64;
constexpr Index kReportExactUpTo = 160;

bool wants_factors(Wanted wanted) {
  return wanted.any(Field::x, Field::y, Field::U, Field::V, Field::T, Field::R, Field::diag_T,
                    Field::diag_R);
}
bool wants_angles(Wanted wanted) { return wanted.any(Field::angle, Field::left_angle); }
bool is_angle_field(Field field) { return field == Field::angle || field == Field::left_angle; }

Uncertainty with_rounding(const Cache& cache, Uncertainty uncertainty) {
  uncertainty.set_rounding(cache.problem().backward_error);
  return uncertainty;
}

// How many simple eigenvalues a change of these norms takes far past a neighbour, to first order.
// Algorithm 1 diverges if there is one, and the enclosure says next to nothing if most are.
Index overtaking_eigenvalues(Cache& cache, const PerturbationSize& size) {
  Index overtaking = 0;
  for (Index k = 0; k < cache.n() && cache.n() > kAlwaysAffordable; ++k) {
    if (cache.layout().clusters().size(k) > 1) continue;
    const Point point = eigenvalue_point(cache.schur(), k);
    const double radius = cache.eigenvectors().norm_products[k] *
                          size.largest_change(modulus(point.beta), modulus(point.alpha)) /
                          length_of(cache.schur().T(k, k), cache.schur().R(k, k));
    overtaking += radius > 4 * chordal_gaps(cache)[k] ? 1 : 0;
  }
  return overtaking;
}

// The same factors with sampled norms, which take O(n^3).
Cache& sampling_twin(Cache& cache) {
  struct Twin {
    std::unique_ptr<Options> options;
    std::unique_ptr<Cache> cache;
  };
  const auto make = [&] {
    Twin twin{std::make_unique<Options>(cache.options()), nullptr};
    twin.options->method = Method::sampled;
    twin.cache = std::make_unique<Cache>(cache.problem(), *twin.options);
    return twin;
  };
  return *cache.piece<Twin>(make).cache;
}

class BestBounds {
 public:
  BestBounds(Cache& cache, const Uncertainty& uncertainty, Wanted wanted, Effort effort)
      : cache_(cache),
        given_(with_rounding(cache, uncertainty)),
        uncertainty_(by_moduli(given_)),
        wanted_(wanted),
        effort_(effort),
        result_{trivial_bounds(cache.n(), wanted), trivial_bounds(cache.n(), wanted)} {
    result_.bounds.provenance.method =
        cache.planned_method() == Method::substitution ? Method::substitution : Method::eigenbasis;
    result_.bounds.provenance.structured = uncertainty_.entrywise();
  }

  AllOrders run() {
    if (cache_.n() == 0) return std::move(result_);
    // Under rounding alone there is no pattern to use, and a report is content with Algorithm 1.
    const bool algorithm_1_first =
        effort_ == Effort::report && !changes_data() && cache_.n() > kAlwaysAffordable;
    if (!algorithm_1_first || !add_algorithm_1()) {
      if (wants_factors(wanted_) || wants_angles(wanted_)) add_series();
      if (wants_angles(wanted_)) add_selected_subspace();
      if (!algorithm_1_first) add_algorithm_1();
    }
    if (wanted_.any(Field::eigenvalues, Field::chordal)) add_eigenvalues();
    finish();
    return std::move(result_);
  }

 private:
  // Lowers the wanted fields of `target`, eigenvalues aside. Says whether any entry fell.
  bool lower(Bounds& target, const Bounds& other) const {
    bool fell = false;
    wanted_.with_eigenvalues(false).for_each([&](Field field) {
      fell = fell || (other[field].array() < target[field].array()).any();
      target[field] =
          (other[field].array() < target[field].array()).select(other[field], target[field]);
    });
    return fell;
  }

  [[nodiscard]] bool changes_data() const {
    return uncertainty_.of_data.total_a() > 0 || uncertainty_.of_data.total_b() > 0;
  }

  // Whether the norms of the tolerances are too coarse to be worth a method that sees only them.
  bool norms_say_little() {
    return uncertainty_.entrywise() &&
           2 * overtaking_eigenvalues(cache_, uncertainty_.size) > cache_.problem().simple.count();
  }

  [[nodiscard]] bool exact_norms_affordable() const {
    if (cache_.planned_method() == Method::sampled) return false;
    if (cache_.n() <= kAlwaysAffordable) return true;
    if (!wants_factors(wanted_) && (!wants_angles(wanted_) || uncertainty_.entrywise()))
      return false;
    return effort_ == Effort::full || cache_.options().method != Method::automatic ||
           cache_.n() <= kReportExactUpTo;
  }

  // The least unsampled bounds on the first-order change by the data, if they are within budget.
  std::optional<Bounds> tight_first_order() {
    Uncertainty data = uncertainty_;
    data.set_rounding({});
    if (effort_ == Effort::search || !changes_data() || !exact_norms_affordable())
      return std::nullopt;
    const bool attainable = effort_ == Effort::full ? cache_.affords(sharp_cost(cache_.n()))
                                                    : cache_.n() <= kReportSharpUpTo;
    if (!attainable && norms_say_little()) return std::nullopt;
    const Wanted fields = wanted_.with_eigenvalues(false);
    Bounds bounds = attainable ? sharp_without_random_starts(cache_, data, fields)
                               : linear(cache_, data, fields);
    if (bounds.provenance.confidence < 1) return std::nullopt;
    return bounds;
  }

  void add_series() {
    const std::optional<FactorSeries> series = factor_series(cache_, uncertainty_, wanted_);
    if (!series) return;
    const std::optional<Bounds> tight = tight_first_order();
    Bounds bounds, estimates;
    wanted_.with_eigenvalues(false).for_each([&](Field field) {
      RMatrix first = series->first_order[field];
      if (tight && is_angle_field(field)) {
        // A right angle says only that the first-order sine is at least 1.
        const auto angles = (*tight)[field].array();
        first = first.array().min(
            (angles < kPi / 2).select(angles.sin() * (1 + 8 * kRoundoff), kInfinity));
      } else if (tight) {
        first = first.cwiseMin((*tight)[field]);
      }
      bounds[field] = first * (1 + kFirstOrderSlack) + series->rest[field];
      estimates[field] = (first.array() > 0).select(first, bounds[field]);
      if (!is_angle_field(field)) return;
      bounds[field] = angles_of_sines(bounds[field]);
      estimates[field] = angles_of_sines(estimates[field]);
    });
    lower(result_.bounds, bounds);
    lower(result_.estimates, estimates);
    has_estimates_ = tight.has_value();
  }

  void add_selected_subspace() {
    const Index p = cache_.problem().selected.value_or(0);
    if (p == 0 || p == cache_.n() || !cache_.layout().separates(p)) return;
    const Pair<double> sines = selected_sines(cache_, uncertainty_);
    for (const PairIndex side : kPairIndices) {
      if (!wanted_.any(kAngles[side])) continue;
      double& angle = result_.bounds[kAngles[side]](p - 1);
      angle = std::min(angle, angles_of_sines(RMatrix::Constant(1, 1, sines[side]))(0));
    }
  }

  // The analysis that is to run Algorithm 1, if any.
  Cache* source_of_norms() {
    if (exact_norms_affordable()) return &cache_;
    if (!wants_factors(wanted_) || effort_ == Effort::search) return nullptr;
    if (cache_.options().method == Method::sampled || effort_ == Effort::full) return &cache_;
    return &sampling_twin(cache_);
  }

  // Says whether it converged.
  bool add_algorithm_1() {
    bool converged = false;
    Iteration iteration;
    if (effort_ == Effort::search && cache_.n() > kAlwaysAffordable)
      iteration.majorant = Majorant::norm;
    for (const Uncertainty* uncertainty : {&uncertainty_, &given_}) {
      if ((uncertainty == &given_ && !given_.known) ||
          overtaking_eigenvalues(cache_, uncertainty->size) > 0)
        continue;
      source_ = source_of_norms();
      if (source_ == nullptr) break;
      const Bounds bounds =
          nonlinear(*source_, *uncertainty, wanted_.with_eigenvalues(true), iteration);
      const Provenance& made = bounds.provenance;
      if (!made.converged) continue;
      converged = true;
      Provenance& provenance = result_.bounds.provenance;
      provenance.iterations = made.iterations;
      if (lower(result_.bounds, bounds) || made.confidence == 1) {
        provenance.method = made.method;
        provenance.confidence = made.confidence;
      }
      if (made.confidence == 1) by_algorithm_1_.intersect(Discs(bounds));
    }
    return converged;
  }

  void add_eigenvalues() {
    Discs normwise =
        norms_say_little() ? Discs(cache_.n()) : normwise_discs(cache_, uncertainty_.size);
    normwise.intersect(by_algorithm_1_);
    const Discs discs = combined(cache_.schur(), normwise, measured_discs(cache_, uncertainty_));
    result_.bounds[Field::eigenvalues] = discs.absolute;
    result_.bounds[Field::chordal] = discs.chordal;
    if (effort_ == Effort::report)
      bound_eigenvalues_sharply(cache_, uncertainty_, result_.estimates);
  }

  void finish() {
    if (effort_ == Effort::report && !has_estimates_ && !norms_say_little()) {
      // Sampled norms are used only if Algorithm 1 has paid for them.
      Cache* const source = exact_norms_affordable() ? &cache_ : source_;
      if (source != nullptr)
        lower(result_.estimates, linear(*source, uncertainty_, wanted_.with_eigenvalues(false)));
    }
    Bounds& bounds = result_.bounds;
    const Partition& clusters = cache_.layout().clusters();
    wanted_.for_each([&](Field field) {
      result_.estimates[field] = result_.estimates[field].cwiseMin(bounds[field]);
      // An infinite eigenvalue has no absolute bound, and an angle inside a cluster no meaning.
      for (Index k = 0; k < bounds[field].size(); ++k) {
        if (bounds[field](k) < abi::traits_of(field).trivial) continue;
        if (is_angle_field(field) && clusters.begin(k + 1) != k + 1) continue;
        if (field == Field::eigenvalues && cache_.problem().infinite[k] &&
            bounds[Field::chordal](k) < 1)
          continue;
        bounds.provenance.converged = false;
      }
    });
    result_.estimates.provenance = bounds.provenance;
  }

  // Exact norms are computed to about seven digits.
  static constexpr double kFirstOrderSlack = 1e-6;

  Cache& cache_;
  Uncertainty given_, uncertainty_;  // with rounding; the second has moduli for a Known
  Wanted wanted_;
  Effort effort_;
  AllOrders result_;
  Discs by_algorithm_1_{cache_.n()};
  Cache* source_ = nullptr;  // of the norms of Algorithm 1
  bool has_estimates_ = false;
};

}  // namespace

Uncertainty by_moduli(Uncertainty uncertainty) {
  if (!uncertainty.known || !uncertainty.tolerances) return uncertainty;
  uncertainty.known.reset();
  uncertainty.of_data.joint = 0;
  uncertainty.of_data.a = frobenius_norm((*uncertainty.tolerances)[kF]);
  uncertainty.of_data.b = frobenius_norm((*uncertainty.tolerances)[kG]);
  uncertainty.set_rounding(uncertainty.rounding);
  return uncertainty;
}

AllOrders all_orders(Cache& cache, const Uncertainty& uncertainty, Wanted wanted, Effort effort) {
  return BestBounds(cache, uncertainty, wanted, effort).run();
}

Bounds eigenvalues_to_all_orders(Cache& cache, const Uncertainty& uncertainty) {
  const Wanted wanted = Wanted({}).with_eigenvalues(true);
  return all_orders(cache, uncertainty, wanted, Effort::search).bounds;
}

}  // namespace gsdpert::core
