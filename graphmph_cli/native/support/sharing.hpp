// Two ways for threads to work on one array: entry by entry, or in turn.
#pragma once

#include "context.hpp"

namespace graphmph {

// For entries that several threads read and write at once, where any of their values will do.
template <class T>
T load_relaxed(const T& entry) {
    return __atomic_load_n(&entry, __ATOMIC_RELAXED);
}

template <class T>
void store_relaxed(T& entry, T value) {
    __atomic_store_n(&entry, value, __ATOMIC_RELAXED);
}

// Like Context::ranges, with a serial second half. Each range is prepared beside the others, and
// then commit(worker) runs on the same thread, after that of the range before it.
template <class Prepare, class Commit>
void in_turn(Context& context, size_t size, size_t grain, Prepare prepare, Commit commit) {
    std::atomic<size_t> turn{0};
    context.ranges(size, grain, [&](size_t begin, size_t end, size_t worker) {
        prepare(begin, end, worker);
        // Ranges are handed out in order, so the one whose turn it is has a thread.
        while (turn.load(std::memory_order_acquire) != begin) {
            context.poll();
            std::this_thread::yield();
        }
        commit(worker);
        turn.store(end, std::memory_order_release);
    });
}

}  // namespace graphmph
