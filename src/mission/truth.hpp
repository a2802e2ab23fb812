#pragma once

#include <optional>
#include <string>
#include <vector>

#include "geometry/polygon.hpp"

namespace semplan {

/// What a mission says of the real world. Only the simulator reads it.
struct Truth {
  struct Object {
    std::string name;
    Vec2 position;
    Index kind = kNone;  ///< If the file leaves it out, it is drawn from the prior.
    double radius = 0;
  };

  std::optional<std::vector<Object>> landmarks;  ///< If absent, all are drawn from the prior.
  std::vector<Polygon> obstacles;
};

}  // namespace semplan
