// The smallest first-order bounds that hold.
#include "bounds/eigenvalues.hpp"
#include "bounds/kinds.hpp"
#include "sharp/entries.hpp"
#include "support/dense.hpp"

namespace gsdpert::core {
namespace {

// Takes each norm from the exact or the sampled pieces, and narrows it by a pattern of tolerances.
class SharpSource {
 public:
  SharpSource(Cache& cache, const Uncertainty& uncertainty, Wanted wanted)
      : cache_(cache),
        uncertainty_(uncertainty),
        exact_(cache.affords(sharp_cost(cache.n()))),
        structured_(uncertainty.entrywise() && cache.affords(structured_cost(cache.n()))),
        method_(cache.planned_method()) {
    if (!exact_ && wanted.any(Field::U, Field::V, Field::T, Field::R)) {
      sampled_ = &cache.sampled_sharp_norms();
      method_ = Method::sampled;
    }
  }

  [[nodiscard]] Method method() const { return method_; }
  [[nodiscard]] bool structured() const { return structured_; }

  RMatrix unknowns(PairIndex side) {
    const RMatrix bound = rows().rows[side].largest_change(uncertainty_.size);
    return bound.array().isInf().select(bound, narrowed(kUnknowns[side], rows().rows[side]));
  }

  RMatrix factor(std::size_t k) {
    RMatrix bound =
        narrowed(kFactors[k], sampled_ ? sampled_->factors[k] : cache_.exact_sharp_norms(k));
    mark_loose(cache_.layout(), loose_positions(cache_.layout()), kFactors[k], bound);
    return bound;
  }

  Pair<RMatrix> diagonals() {
    return linear_diagonals(cache_.layout(),
                            sampled_ ? sampled_->diagonals : cache_.diagonal_norms(),
                            uncertainty_.size);
  }

  // cond(Theta) and Sun's s each bound the sine, and so do bounds on the entries of Y.
  RMatrix sines(PairIndex side, const RMatrix& unknowns) {
    NormTable norms = rows().angles[side];
    if (exact_ && uncertainty_.size.joint > 0) {
      norms.joint = norms.joint.cwiseMin(cache_.sun_conditions(true)[side].joint);
    }
    if (exact_ && uncertainty_.size.a + uncertainty_.size.b > 0) {
      norms.f = norms.f.cwiseMin(cache_.sun_conditions(false)[side].f);
      norms.g = norms.g.cwiseMin(cache_.sun_conditions(false)[side].g);
    }
    RMatrix sines = norms.largest_change(uncertainty_.size);
    if (!structured_) return sines;
    const RVector by_entries = corner_norms(unknowns);
    for (Index p = 1; p < cache_.n(); ++p) {
      if (cache_.layout().separates(p)) sines(p - 1) = std::min(sines(p - 1), by_entries[p - 1]);
    }
    return sines;
  }

 private:
  const RowNorms& rows() {
    if (sampled_ != nullptr) return sampled_->rows;
    method_ = cache_.row_norms().method;
    return cache_.row_norms();
  }

  RMatrix narrowed(Field field, const NormTable& norms) {
    RMatrix bound = norms.largest_change(uncertainty_.size);
    if (!structured_ || !uncertainty_.tolerances) return bound;
    return bound.cwiseMin(
        structured_bounds(cache_.schur(), cache_.L(), field, *uncertainty_.tolerances) +
        norms.largest_change(uncertainty_.rounding.size(cache_.schur().scales)));
  }

  Cache& cache_;
  const Uncertainty& uncertainty_;
  bool exact_, structured_;
  Method method_;
  const SampledNorms* sampled_ = nullptr;
};

}  // namespace

Bounds sharp(Cache& cache, const Uncertainty& uncertainty, Wanted wanted) {
  SharpSource source(cache, uncertainty, wanted);
  Bounds bounds;
  for (const PairIndex half : kPairIndices) {
    if (wanted.any(kUnknowns[half], kAngles[half])) {
      const RMatrix unknowns = source.unknowns(half);
      bounds[kUnknowns[half]] = strictly_lower(unknowns);
      if (wanted.any(kAngles[half])) {
        bounds[kAngles[half]] = angles_of_sines(source.sines(half, unknowns));
      }
    }
    if (wanted.any(kUnitaries[half])) {
      bounds[kUnitaries[half]] = source.factor(half).array() +
                                 (half == kX ? uncertainty.rounding.u : uncertainty.rounding.v);
    }
    const double scale = scale_of(cache.schur(), half);
    if (wanted.any(kTriangles[half]) || (wanted.any(kDiagonals[half]) && source.structured())) {
      bounds[kTriangles[half]] = scale * source.factor(2 + half);
    }
    if (wanted.any(kDiagonals[half])) {
      bounds[kDiagonals[half]] = source.structured() ? RMatrix(bounds[kTriangles[half]].diagonal())
                                                     : RMatrix(scale * source.diagonals()[half]);
    }
  }
  if (wanted.any(Field::eigenvalues, Field::chordal)) {
    bound_eigenvalues_sharply(cache, uncertainty, bounds);
  }
  bounds.provenance = provenance_of(cache, source.method());
  bounds.provenance.structured = source.structured();
  return bounds;
}

}  // namespace gsdpert::core
