#pragma once

#include <cstddef>
#include <functional>

namespace semplan {

/// Calls `job` for each index below `count` on at most `threads` threads, the caller's among them; 0 is one for each
/// core. If jobs throw, the exception of the lowest index is the one passed on, whatever the number of threads.
void parallel_for(std::size_t count, unsigned threads, const std::function<void(std::size_t)>& job);

}  // namespace semplan
