#pragma once

#include "convert.hpp"
#include "semplan/extensions.hpp"

namespace semplan::python {

/// Borrows the functions: the Python mission owns them, where the garbage collector can see them. Whatever can call
/// them must keep that mission alive.
Extensions borrow_extensions(const nb::dict& predicates);

}  // namespace semplan::python
