#include "cli/picture.hpp"

#include <fmt/core.h>

#include "support/text.hpp"

namespace semplan::cli {

Picture::Picture(const std::optional<std::string>& path, const std::vector<std::string>& inputs,
                 std::optional<double> seconds)
    : path_(path.value_or("-")), output_(path, inputs), seconds_(seconds) {
  const std::string ending = ending_of(path_);
  figure_ = ending == ".svg";
  if (!figure_ && !contains(std::array{"", ".html", ".htm"}, ending))
    throw InputError(printable(path_) + ": end the name in .html for a page, or in .svg for a figure");
  if (seconds && !figure_) throw InputError("--time is for a figure; give -o a name that ends in .svg");
}

void Picture::write(const Scene& scene) const {
  output_.write(figure_ ? draw_figure(scene, scene.step_at(seconds_)) : draw_page(scene));
  if (path_ != "-")
    fmt::print(stderr, "{} {}\n", figure_ ? "The figure is in" : "Open the replay in a browser:", printable(path_));
}

}  // namespace semplan::cli
