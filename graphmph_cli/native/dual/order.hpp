// The order in which the sweep takes the arcs, and numbers for the nodes that suit it.
//
// The arcs are far larger than the cache, so they are moved only twice: to a bucket for the leading
// bits of their ranks, and back, where each bucket is sorted by itself.
#pragma once

#include "../support/radix.hpp"
#include "graph.hpp"

namespace graphmph {

// The place of each node in the order of their births, to within one of a few hundred steps. A node
// is born with its first connector, by the sum of the two ranks. Node 0 stays first.
inline Array<Index> seniority(Context& context, size_t nodes, Span<Arc> arcs,
                              const std::vector<Index>& tops) {
    constexpr uint64_t steps = 256;
    Array<uint8_t> births(nodes, steps - 1);
    uint8_t* const own = births.data();
    const uint64_t scales[] = {(steps << 32) / (tops[0] + 1), (steps << 32) / (tops[1] + 1)};
    for (size_t t = 0; t < arcs.size(); ++t) {
        context.step(t, arcs.size(), 1 << 16);
        const auto [u, v, x, y] = arcs[t];
        if (x == always || y == always) continue;
        const auto birth = uint8_t((x * scales[0] + y * scales[1]) >> 33);
        own[u] = std::min(own[u], birth);
        own[v] = std::min(own[v], birth);
    }
    if (nodes) own[0] = 0;
    Index next[steps + 1] = {};
    for (const uint8_t birth : births) ++next[birth + 1];
    std::partial_sum(next, next + steps, next);
    Array<Index> numbers(nodes);
    for (size_t v = 0; v < nodes; ++v) numbers[v] = next[own[v]]++;
    return numbers;
}

// Older nodes have higher priorities. Among those of about one age they are pseudo-random, which
// keeps trees shallow. All are distinct, and node 0 has the highest.
class Priorities {
   public:
    static constexpr uint64_t least = uint64_t{1} << 32;

    explicit Priorities(size_t nodes) : shift_(std::max(0, bit_length(nodes) - 8)) {}

    uint64_t operator()(Index v) const {
        return (least << 9) - (uint64_t(v >> shift_) << 32 | uint32_t(v) * 0x9E3779B1u);
    }
    Index first_of(Index u, Index v) const {
        return u ^ ((u ^ v) & -Index((*this)(v) > (*this)(u)));
    }

   private:
    int shift_;  // leaves the age of a number
};

// Sorts the arcs colexicographically, and numbers their ends by seniority. Returns those numbers.
inline Array<Index> order_arcs(Context& context, size_t nodes, Arc* arcs, size_t count,
                               const std::vector<Index>& tops) {
    const int width = bit_length(tops[0]), bits = std::min(10, bit_length(count >> 12));
    const int shift = std::max(0, width + bit_length(tops[1]) - bits);
    const auto bucket_of = [=](Arc arc) { return (uint64_t(arc.y) << width | arc.x) >> shift; };
    const size_t buckets = size_t{1} << bits, grain = std::max<size_t>(1 << 15, count / 16 + 1);

    // One thread finds the numbers. The others count the runs of arcs, and have memory cleared.
    Array<Index> numbers;
    Array<Arc> spare(count);
    std::vector<std::vector<uint32_t>> places((count + grain - 1) / grain);
    context.parallel(1 + places.size(), [&](size_t task, size_t) {
        if (task == 0) {
            numbers = seniority(context, nodes, {arcs, count}, tops);
            return;
        }
        const size_t begin = (task - 1) * grain, size = std::min(grain, count - begin);
        std::vector<uint32_t> sizes(buckets, 0);
        for (const Arc& arc : Span<Arc>(arcs + begin, size)) ++sizes[bucket_of(arc)];
        places[task - 1] = std::move(sizes);
        populate(&spare[begin], size * sizeof(Arc));
    });
    std::vector<uint32_t> starts(buckets + 1, 0);
    for (uint32_t bucket = 0, total = 0; bucket < buckets; starts[++bucket] = total)
        for (auto& run : places) total += std::exchange(run[bucket], total);

    context.ranges(count, grain, [&, bucket_of](size_t begin, size_t end, size_t) {
        uint32_t* const next = places[begin / grain].data();
        for (const Arc arc : Span<Arc>(arcs + begin, end - begin)) {
            Arc* const place = &spare[next[bucket_of(arc)]++];
            __builtin_prefetch(place + 4);
            *place = {numbers[arc.u], numbers[arc.v], arc.x, arc.y};
        }
    });

    const uint64_t rest = (uint64_t{1} << shift) - 1;
    const Ranks masks{Index(rest & ((uint64_t{1} << width) - 1)), Index(rest >> width)};
    context.parallel(buckets, [&](size_t bucket, size_t) {
        const size_t begin = starts[bucket], size = starts[bucket + 1] - begin;
        std::copy_n(spare.data() + begin, size, arcs + begin);
        radix_sort(context, arcs + begin, size, {masks.x, masks.y},
                   [=](const Arc& arc, size_t k) { return k ? arc.y & masks.y : arc.x & masks.x; });
    });
    return numbers;
}

}  // namespace graphmph
