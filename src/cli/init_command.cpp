#include <fmt/core.h>

#include "cli/commands.hpp"
#include "cli/output.hpp"
#include "cli/terminal.hpp"
#include "support/embedded.hpp"
#include "support/text.hpp"

namespace semplan::cli {

int init_command(const std::string& file) {
  std::error_code unknown;
  if (file != "-" && std::filesystem::is_regular_file(file, unknown))
    throw InputError(printable(file) + ": it exists already; give another name, or remove it");
  const Output output(file, {});
  output.write(embedded::first_mission());
  output.tell(fmt::format("Wrote {0}. Try: semplan plan {0} --view replay.html\n", printable(file)));
  return kDone;
}

int schema_command() {
  print_result(embedded::schema());
  return kDone;
}

}  // namespace semplan::cli
