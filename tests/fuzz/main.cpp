#include <cstdint>

#include "semplan/error.hpp"
#include "targets.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) try {
  semplan::fuzz::SEMPLAN_TARGET({reinterpret_cast<const char*>(data), size});
  return 0;
} catch (const semplan::InputError&) {
  return 0;
}
