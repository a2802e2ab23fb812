#pragma once

#include <array>

#include "convert.hpp"
#include "gil.hpp"
#include "semplan/simulation.hpp"

namespace semplan::python {

void bind_records(nb::module_& module);
void bind_robot(nb::module_& module);
void bind_mission(nb::module_& module);
void bind_results(nb::module_& module);
void bind_planning(nb::module_& module);
void bind_executive(nb::module_& module);
void bind_simulation(nb::module_& module);
void bind_trajectories(nb::module_& module);

/// A result with the Python mission that it came from, or None, so that it can show its replay.
template <class Result>
struct Shown : Result {
  nb::object mission = nb::none();
};

using MissionArgument = nb::pointer_and_handle<Mission>;

/// Lets the garbage collector see the `mission` that a T holds. A custom predicate's globals often lead back to the T.
template <class T>
nb::type_slots holds_mission() {
  constexpr traverseproc kTraverse = [](PyObject* self, visitproc visit, void* arg) {
    Py_VISIT(Py_TYPE(self));
    if (nb::inst_ready(self)) Py_VISIT(nb::inst_ptr<T>(self)->mission.ptr());
    return 0;
  };
  static const std::array<PyType_Slot, 2> kSlots{{{Py_tp_traverse, reinterpret_cast<void*>(kTraverse)}, {0, nullptr}}};
  return {kSlots.data()};
}

}  // namespace semplan::python
