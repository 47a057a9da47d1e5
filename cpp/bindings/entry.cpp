// From Python's pencil or factors, and its options, to an Analysis.
#include "convert.hpp"
#include "gsdpert/factors.hpp"
#include "lapack_qz.hpp"

namespace gsdpert::bindings {
namespace {

abi::Factors to_factors(const py::sequence& factors) {
  return {
      to_view(factors[0]), to_view(factors[1]), to_view(factors[2]), to_view(factors[3]), {}, {}};
}

// A Python object that may be copied and dropped without the GIL.
std::shared_ptr<py::object> shared(py::object object) {
  return {new py::object(std::move(object)), [](py::object* held) {
            const WithGil gil;
            delete held;
          }};
}

// From _lapack.Routines.
Lapack to_lapack(const py::object& routines) {
  const auto capsules = read<std::array<py::capsule, 4>>(routines, "capsules");
  const auto blocked = read<std::array<std::uintptr_t, 2>>(routines, "blocked");
  const auto own_from = read<std::array<Index, 2>>(routines, "own_from");
  const auto blocked_from = read<std::array<Index, 2>>(routines, "blocked_from");
  const auto of_type = [&](std::size_t k) {
    return QzRoutines{capsules[k].get_pointer(), capsules[k + 2].get_pointer(),
                      reinterpret_cast<void*>(blocked[k]),  // NOLINT(*-int-to-ptr)
                      own_from[k], blocked_from[k]};
  };
  Lapack lapack{of_type(0), of_type(1), {}};
  lapack.limit_blas = [function = shared(routines.attr("one_blas_thread"))] {
    const WithGil gil;
    const auto context = shared(call_python(*function));
    call_python(context->attr("__enter__"));
    return [context] {
      const WithGil again;
      call_python(context->attr("__exit__"), py::none(), py::none(), py::none());
    };
  };
  return lapack;
}

// Either LAPACK's routines, or a function from (A, B) to (T, R, U, V) or None.
QzFunction to_qz(const py::object& qz) {
  if (qz.is_none()) return {};
  if (py::isinstance<py::tuple>(qz)) return lapack_qz(to_lapack(qz));
  return [function = shared(qz)](Index n, Complex* A, Complex* B, Complex* U, Complex* V) {
    const WithGil gil;
    const py::object result =
        call_python(*function, ColumnMajor({n, n}, A), ColumnMajor({n, n}, B));
    if (result.is_none()) return false;
    const abi::Factors factors = to_factors(result);
    for (const auto& [from, to] :
         {std::pair{factors.T, A}, {factors.R, B}, {factors.U, U}, {factors.V, V}}) {
      if (from.rows != n || from.cols != n) throw py::value_error("QZ returned the wrong shape");
      std::copy_n(from.data, n * n, to);
    }
    return true;
  };
}

Order to_order(const py::handle& record) {
  Order order;
  if (!record.attr("region").is_none()) order.region = read_choice<Region>(record, "region");
  order.boundary = read<std::optional<double>>(record, "boundary");
  order.eigenvalues = read<std::optional<std::vector<Complex>>>(record, "eigenvalues");
  if (!record.attr("select").is_none()) {
    order.select = [function = shared(record.attr("select"))](const std::vector<Complex>& alpha,
                                                              const std::vector<Complex>& beta) {
      const WithGil gil;
      return call_python(*function, alpha, beta).cast<std::vector<bool>>();
    };
  }
  return order;
}

}  // namespace

Options to_options(const py::handle& record) {
  Options options;
  options.order = to_order(record.attr("order"));
  options.clusters = read<std::optional<double>>(record, "clusters");
  options.balance = read<bool>(record, "balance");
  options.auto_balance = read<bool>(record, "auto_balance");
  options.method = read_choice<Method>(record, "method");
  options.seed = read<std::uint64_t>(record, "seed");
  options.failure_probability = read<double>(record, "failure_probability");
  options.workers = read<int>(record, "workers");
  options.qz = to_qz(record.attr("qz"));
  options.progress = [function = shared(record.attr("progress"))](const char* stage,
                                                                  double fraction) {
    const WithGil gil;
    if (PyErr_CheckSignals() != 0) throw py::error_already_set();
    if (!function->is_none()) call_python(*function, stage, fraction);
  };
  return options;
}

void bind_entry(py::module_& module, py::class_<abi::Analysis>& analysis) {
  analysis
      .def_static("of_pencil",
                  [](const py::handle& A, const py::handle& B, const py::handle& record) {
                    const std::pair pencil{to_view(A), to_view(B)};
                    const Options options = to_options(record);
                    return without_gil([&] {
                      return std::make_unique<abi::Analysis>(pencil.first, pencil.second, options);
                    });
                  })
      .def_static(
          "of_factors",
          [](const py::sequence& matrices, const std::optional<py::tuple>& pencil,
             std::optional<Index> selected, const py::handle& record) {
            abi::Factors factors = to_factors(matrices);
            if (pencil) factors.pencil = {to_view((*pencil)[0]), to_view((*pencil)[1])};
            factors.selected = selected;
            factors.precision = read<std::optional<double>>(record, "precision");
            const Options options = to_options(record);
            return without_gil([&] { return std::make_unique<abi::Analysis>(factors, options); });
          })
      .def("n", &abi::Analysis::n)
      .def("selected", &abi::Analysis::selected)
      .def("clusters", &abi::Analysis::clusters)
      .def("scaling", &abi::Analysis::scaling)
      .def("schur",
           [](const abi::Analysis& self) {
             return to_python(without_gil([&] { return self.schur(); }));
           })
      .def("pencil", [](const abi::Analysis& self) {
        return to_python(without_gil([&] { return self.pencil(); }));
      });
  module.def("decompose", [](const py::handle& A, const py::handle& B, const py::handle& record) {
    const std::pair pencil{to_view(A), to_view(B)};
    const Options options = to_options(record);
    auto result = without_gil([&] { return abi::decompose(pencil.first, pencil.second, options); });
    return py::make_tuple(to_python(std::move(result.first)), result.second);
  });
  module.def("adopt_factors", [](const py::sequence& matrices, double stored,
                                 const py::handle& record) {
    abi::Factors factors = to_factors(matrices);
    factors.precision = read<std::optional<double>>(record, "precision");
    factors.stored = stored;
    const Options options = to_options(record);
    abi::CheckedFactors checked = without_gil([&] { return abi::triangularize(factors, options); });
    return py::make_tuple(to_python(std::move(checked.schur)), checked.precision,
                          checked.had_blocks);
  });
  module.def("require_fit",
             [](const py::sequence& matrices, const py::tuple& pencil, const py::handle& record) {
               abi::Factors factors = to_factors(matrices);
               factors.pencil = {to_view(pencil[0]), to_view(pencil[1])};
               factors.precision = read<std::optional<double>>(record, "precision");
               const Options options = to_options(record);
               without_gil([&] { abi::require_fit(factors, options); });
             });
  module.def("eigenvalues", py::vectorize(abi::eigenvalue));
}

}  // namespace gsdpert::bindings
