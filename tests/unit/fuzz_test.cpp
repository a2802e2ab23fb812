// Inputs on which a fuzz target has failed go here.
#include <gtest/gtest.h>

#include "../fuzz/targets.hpp"
#include "io/files.hpp"
#include "missions.hpp"

namespace semplan {
namespace {

/// The whole input must be accepted. Cut short anywhere, it may be refused, but with an InputError alone.
void expect_sturdy(void (*target)(std::string_view), const std::string& input) {
  EXPECT_NO_THROW(target(input));
  std::size_t refused = 0;
  for (std::size_t size = 0; size < input.size(); ++size) {
    try {
      target(input.substr(0, size));
    } catch (const InputError&) {
      ++refused;
    }
  }
  EXPECT_GT(refused, 0U) << input;
}

TEST(FuzzTargets, TakeSoundInputAndSurviveItsTruncations) {
  expect_sturdy(fuzz::formula, R"(G (a -> F (b & X[!] "c d")) | ¬a U (b <-> WX []<>c))");
  expect_sturdy(fuzz::mission, read_file(SEMPLAN_STORED "/mission-1-space.yaml"));
  expect_sturdy(fuzz::plan, read_file(SEMPLAN_STORED "/plan-1.json"));
  expect_sturdy(fuzz::pgm, "P2 # c\n2 2 255\n0 1 2 3\n");
  expect_sturdy(fuzz::csv, "Title\r\nname;x;y;sigma;class\r\n\"a b\";1,5;2;0,1;person\r\n");
}

}  // namespace
}  // namespace semplan
