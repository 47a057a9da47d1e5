// A caller written against the headers of release 0.1.0, with every name that they made public.
// It must go on compiling and passing as it stands.
#include <cmath>
#include <cstdio>
#include <gsdpert/analysis.hpp>
#include <gsdpert/batch.hpp>
#include <gsdpert/bounds.hpp>
#include <gsdpert/gsdpert.hpp>
#include <gsdpert/matrices.hpp>
#include <gsdpert/perturbations.hpp>
#include <gsdpert/schur.hpp>
#include <gsdpert/types.hpp>

#include "lapack_qz.hpp"

namespace gp = gsdpert;

namespace {

int failures = 0;

void expect(bool holds, const char* what) {
  if (!holds) std::fprintf(stderr, "failed: %s\n", what);
  failures += holds ? 0 : 1;
}
#define EXPECT(...) expect((__VA_ARGS__), #__VA_ARGS__)

bool close(double value, double wanted) { return std::abs(value / wanted - 1) < 1e-3; }

template <class Error, class Work>
bool throws(const Work& work) {
  try {
    static_cast<void>(work());
  } catch (const Error&) {
    return true;
  }
  return false;
}

// The eigenvalues are 0.5 and 2.5, so a change e of A turns V by e / 2.
Eigen::Matrix2d diagonal() { return Eigen::Vector2d(0.5, 2.5).asDiagonal(); }
Eigen::Matrix2d identity() { return Eigen::Matrix2d::Identity(); }

gp::Options inside_first() {
  gp::Options options;
  options.qz = gp::QzFunction(lapack_qz);
  options.order.region = gp::Region::iuc;
  options.order.boundary = 1;
  options.clusters = 0.0;
  options.balance = false;
  options.method = gp::Method::automatic;
  options.seed = 1;
  options.failure_probability = 1e-6;
  options.workers = 1;
  options.progress = gp::Progress([](const char* /*stage*/, double /*fraction*/) {});
  return options;
}

void decompositions() {
  const gp::Schur given(diagonal(), identity(), identity(), identity());
  const gp::Schur matlab = gp::Schur::from_matlab(given.T(), given.R(), given.U(), given.V());
  EXPECT(matlab.alpha()[1] == 2.5 && matlab.beta()[1] == 1.0 && !matlab.selected());
  EXPECT(gp::analyze(given).clusters() == std::vector<gp::Index>{0, 1});
  EXPECT(gp::analyze(given, inside_first()).schur().selected() == 1);
  EXPECT(gp::analyze(given, {}).scaling().rows.isOnes());

  gp::Order order;
  order.eigenvalues = std::vector<gp::Complex>{3, 0};
  EXPECT(close(gp::qz(diagonal(), identity(), lapack_qz, order).eigenvalues()[0].real(), 2.5));
  order = {};
  order.select = [](const std::vector<gp::Complex>& alpha, const std::vector<gp::Complex>& beta) {
    return std::vector<bool>{std::abs(alpha[0] / beta[0]) > 1, std::abs(alpha[1] / beta[1]) > 1};
  };
  EXPECT(close(gp::qz(diagonal(), identity(), lapack_qz, order).eigenvalues()[0].real(), 2.5));
  for (const gp::Region region : {gp::Region::ouc, gp::Region::lhp, gp::Region::rhp}) {
    order = {};
    order.region = region;
    EXPECT(gp::qz(diagonal(), identity(), lapack_qz, order).selected().has_value());
  }

  gp::Options balanced = inside_first();
  balanced.balance = true;
  const auto [rows, columns] = gp::analyze(diagonal(), identity(), balanced).scaling();
  EXPECT(rows.size() == 2 && columns.size() == 2);
}

void bounds() {
  const gp::Analysis analysis = gp::analyze(diagonal(), identity(), inside_first());
  const gp::Normwise size(1e-8, 0);
  const gp::Bounds linear = analysis.linear(size);
  EXPECT(close(linear.V(1, 0), 5e-9) && close(linear.U(1, 0), 5e-9));
  EXPECT(close(linear.x[0], 5e-9) && close(linear.y[0], 5e-9));
  EXPECT(close(linear.angle[0], 5e-9) && close(linear.left_angle[0], 5e-9));
  EXPECT(close(linear.diag_T[0], 1e-8) && close(linear.eigenvalues[0], 1e-8));
  EXPECT(linear.T.rows() == 2 && linear.R.rows() == 2 && linear.diag_R.size() == 2);
  EXPECT(linear.chordal[0] > 0 && linear.method != gp::Method::sampled);
  EXPECT(linear.confidence == 1 && linear.converged && linear.iterations == 0);
  EXPECT(!static_cast<const gp::Provenance&>(linear).structured);
  using Field = gp::Field;
  for (const Field field :
       {Field::x, Field::y, Field::U, Field::V, Field::T, Field::R, Field::diag_T, Field::diag_R,
        Field::eigenvalues, Field::chordal, Field::angle, Field::left_angle}) {
    EXPECT(linear[field].size() > 0);
  }
  for (const gp::Majorant majorant :
       {gp::Majorant::automatic, gp::Majorant::entrywise, gp::Majorant::norm}) {
    const gp::Iteration iteration{majorant, 100, 1e-12};
    EXPECT(close(analysis.nonlinear(size, iteration).V(1, 0), 5e-9));
    EXPECT(analysis.radius(iteration) > 1e-3);
  }
  for (const gp::Method method : {gp::Method::substitution, gp::Method::eigenbasis}) {
    gp::Options options = inside_first();
    options.method = method;
    EXPECT(close(gp::analyze(diagonal(), identity(), options).linear(size).V(1, 0), 5e-9));
  }

  const gp::Known worst = analysis.worst_case(Field::V, 1, 0, size);
  EXPECT(close(analysis.actual(worst).V(1, 0), analysis.sharp(size).V(1, 0)));
  EXPECT(analysis.actual(gp::Known(worst.dA(), worst.dB())).method == gp::Method::second_qz);
  EXPECT(close(analysis.worst_case(Field::eigenvalues, 0, size).dA().norm(), 1e-8));
  const std::vector<gp::Perturbation> perturbations{
      gp::Rounding(), gp::Known(worst.dA()), gp::Normwise(1e-8).relative(), gp::Entrywise(1e-8),
      gp::Entrywise(1e-8 * identity(), 1e-8).relative()};
  for (const gp::Perturbation& perturbation : perturbations) {
    const auto [selected, certain, margin] = analysis.count(perturbation);
    EXPECT(selected == 1 && certain && margin > 1e6);
  }

  using Eigenvalue = gp::EigenvalueCondition;
  for (const Eigenvalue kind : {Eigenvalue::stewart_sun, Eigenvalue::schur, Eigenvalue::chordal}) {
    EXPECT(analysis.eigenvalue_condition(kind).allFinite());
  }
  EXPECT(close(analysis.eigenvalue_condition(Eigenvalue::componentwise)[0], 2));
  EXPECT(close(analysis.eigenvalue_condition(Eigenvalue::normwise, identity(), identity())[0], 3));
  using Subspace = gp::SubspaceCondition;
  for (const Subspace kind : {Subspace::schur, Subspace::sun, Subspace::dif}) {
    EXPECT(close(analysis.subspace_condition(1, kind), analysis.subspace_condition(kind)[0]));
  }
}

void batches() {
  gp::BatchOptions options;
  options.qz = lapack_qz;
  options.fields = {gp::Field::V};
  options.iteration.max_iterations = 100;
  const std::vector<gp::Pencil> pencils{
      {diagonal(), identity()}, {0 * identity(), 0 * identity()}, {NAN * identity(), identity()}};
  for (const gp::Kind kind : {gp::Kind::linear, gp::Kind::nonlinear, gp::Kind::sharp}) {
    options.kind = kind;
    const std::vector<gp::BatchResult> results = gp::batch(pencils, gp::Normwise(1e-8, 0), options);
    EXPECT(results[0].status == gp::Status::ok && close(results[0].bounds.V(1, 0), 5e-9));
    EXPECT(results[0].eigenvalues.size() == 2 && !results[0].selected);
    EXPECT(results[1].status == gp::Status::singular);
    EXPECT(results[2].status == gp::Status::not_finite);
  }
  static_assert(static_cast<int>(gp::Status::qz_failed) == 3 &&
                static_cast<int>(gp::Status::reorder_failed) == 4 &&
                static_cast<int>(gp::Status::not_converged) == 5);
}

void errors() {
  const gp::RealMatrix zero = gp::RealMatrix::Zero(2, 2);
  const gp::ComplexMatrix larger = gp::ComplexMatrix::Identity(3, 3);
  EXPECT(throws<gp::SingularPencilError>([&] { return gp::analyze(zero, zero, inside_first()); }));
  EXPECT(throws<std::invalid_argument>([&] { return gp::analyze(zero, larger, inside_first()); }));
  EXPECT(throws<gp::DecompositionError>(
      [] { return gp::qz(diagonal(), identity(), [](auto...) { return false; }); }));
  static_assert(std::is_base_of_v<std::runtime_error, gp::MemoryLimitError>);
}

}  // namespace

int main() {
  decompositions();
  bounds();
  batches();
  errors();
  return failures == 0 ? 0 : 1;
}
