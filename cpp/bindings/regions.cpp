#include "gsdpert/regions.hpp"

#include "convert.hpp"

namespace gsdpert::bindings {

void bind_regions(py::module_& module) {
  module.def("count", [](const abi::Analysis& analysis, const py::handle& record) {
    const abi::Perturbation perturbation = to_perturbation(record);
    const Count count = without_gil([&] { return abi::count(analysis, perturbation); });
    return py::make_tuple(count.selected, count.certain, count.margin);
  });
  module.def("census", [](const abi::Analysis& analysis, const py::handle& record) {
    const abi::Perturbation perturbation = to_perturbation(record);
    const Census census = without_gil([&] { return abi::census(analysis, perturbation); });
    return py::make_tuple(census.inside, census.outside, census.undecided, census.infinite);
  });
  module.def("crossing", [](const abi::Analysis& analysis, const py::handle& record) {
    const abi::Perturbation perturbation = to_perturbation(record);
    return to_python(without_gil([&] { return abi::crossing(analysis, perturbation); }));
  });
  module.def("solution", [](const abi::Analysis& analysis, const py::handle& record,
                            const std::optional<std::vector<Index>>& rows, bool choose) {
    const abi::Perturbation perturbation = to_perturbation(record);
    States states = choose ? States::automatic() : States();
    states.rows = rows;
    abi::Solution found =
        without_gil([&] { return abi::solution(analysis, perturbation, states); });
    const py::object X = found.X ? py::object(to_numpy(std::move(*found.X))) : py::none();
    return py::make_tuple(X, to_numpy(std::move(found.bound)), to_numpy(std::move(found.estimate)),
                          found.certain, found.real, found.states);
  });
}

}  // namespace gsdpert::bindings
