#include "record.hpp"

namespace semplan::python {

nb::str describe(nb::handle self, const std::vector<const char*>& names) {
  nb::list parts;
  for (const char* name : names) parts.append(nb::str("{}={!r}").format(name, self.attr(name)));
  return nb::str("{}({})").format(self.type().attr("__name__"), nb::str(", ").attr("join")(parts));
}

}  // namespace semplan::python
