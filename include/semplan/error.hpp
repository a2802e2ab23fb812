#pragma once

#include <stdexcept>

namespace semplan {

/// A file, text or option that cannot be used. The message gives the place, the cause and the mend.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace semplan
