// A grid of pixels as a flat array, with one pixel of frame after each axis and a margin at both
// ends. Every neighbour is then at a fixed offset, so each loop is one pass that vectorises.
#pragma once

#include <cstring>

#include "../support/arrays.hpp"
#include "../support/context.hpp"
#include "../support/simd.hpp"

namespace graphmph {

using Offsets = std::vector<Index>;

// Where ranks ascend with the grades, this is that of absent pixels and of the frame.
inline constexpr Index absent = INT32_MAX;

inline constexpr Index block_size = 1024;  // pixels whose scratch arrays stay in the first cache
using Scratch = Index[block_size];

struct Lattice {
    Offsets strides;  // strictly ascending, from 1
    Index size = 0;
    const Index* planes[2] = {};  // a rank for each pixel, in each parameter

    // The step to a diagonal neighbour. Each margin is three times as long.
    Index reach() const { return std::accumulate(strides.begin(), strides.end(), 0); }
    // Between these lie the real pixels and their neighbours.
    Index first() const { return 2 * reach(); }
    Index last() const { return size - 2 * reach(); }

    // The offsets from `low` to `high` along every axis but `skipped`, ascending.
    Offsets box(Index low, Index high, Index skipped = 0) const {
        Offsets offsets{0};
        for (const Index stride : strides) {
            if (stride == skipped) continue;
            Offsets more;
            for (Index step = low; step <= high; ++step)
                for (const Index offset : offsets) more.push_back(offset + step * stride);
            offsets = more;
        }
        return offsets;
    }

    // Runs work(begin, count) on each block from `begin` to `end`, on threads.
    template <class Work>
    void blocks(Context& context, Index begin, Index end, Work&& work) const {
        context.ranges(end - begin, 64 * block_size, [&](size_t from, size_t to, size_t) {
            for (; from < to; from += block_size)
                work(begin + Index(from), std::min(block_size, Index(to - from)));
        });
    }

    // Runs work(begin, count, part) on each block from `first()` to `last()`, on threads.
    template <class T, class Work>
    std::vector<Array<T>> scan(Context& context, Work&& work) const {
        constexpr size_t grain = 16 * block_size;
        std::vector<Array<T>> parts((last() - first()) / grain + 1);
        PerWorker<Array<T>> buffers(context);
        context.ranges(last() - first(), grain, [&](size_t from, size_t to, size_t worker) {
            buffers[worker].clear();
            for (; from < to; from += block_size)
                work(first() + Index(from), std::min(block_size, Index(to - from)),
                     buffers[worker]);
            parts[(to - 1) / grain] = buffers[worker];
        });
        return parts;
    }
};

// Runs work(begin, count) on each block from `begin` to `end`, in order.
template <class Work>
void each_block(Context& context, Index begin, Index end, Work&& work) {
    for (Index at = begin; at < end; at += block_size) {
        if ((at - begin) % (64 * block_size) == 0) context.poll();
        work(at, std::min(block_size, end - at));
    }
}

// Runs body(i) for each i below `count`, in vectors. It must capture by value.
template <class Body>
void each_lane(Index count, const Body& body) {
    vectorised([&] {
        const Body copy = body;  // no store in the loop can change a local
        for (Index i = 0, end = count; i < end; ++i) copy(i);
    });
}

// Clears marks[i] wherever test(i) is 1. The results go to a local array first: with many places to
// read, a compiler gives up on proving that none of them is a mark, and with that on vectors.
template <class Test>
void unmark(Index* marks, Index count, const Test& test) {
    vectorised([&] {
        const Test copy = test;
        Scratch found;
        for (Index i = 0, end = count; i < end; ++i) found[i] = copy(i);
        for (Index i = 0, end = count, *to = marks; i < end; ++i) to[i] &= ~found[i];
    });
}

// For each byte, the places of its bits that are set, and their number.
struct SetBits {
    Index places[256][8] = {};
    uint8_t counts[256] = {};

    constexpr SetBits() {
        for (int byte = 0; byte < 256; ++byte)
            for (int bit = 0; bit < 8; ++bit)
                if (byte >> bit & 1) places[byte][counts[byte]++] = bit;
    }
};
inline constexpr SetBits set_bits;

// Lists each i whose mark is 1, eight at a time, and without a branch on the marks.
[[gnu::noinline]] inline Span<Index> marked(const Index* marks, Index count,
                                            Index* __restrict places) {
    uint8_t bytes[block_size];
    each_lane(count, [=, to = bytes + 0](Index i) { to[i] = uint8_t(marks[i] << (i & 7)); });
    size_t found = 0;
    Index i = 0;
    for (uint64_t word; i + 8 <= count; i += 8) {
        std::memcpy(&word, bytes + i, 8);
        const size_t byte = word * 0x0101010101010101 >> 56;  // the sum of the eight
        for (int k = 0; k < 8; ++k) places[found + k] = i + set_bits.places[byte][k];
        found += set_bits.counts[byte];
    }
    for (; i < count; found += marks[i++]) places[found] = i;
    return {places, found};
}

// Appends item(i) for each i whose mark is 1.
template <class T, class Item>
void append_marked(const Index* marks, Index count, Array<T>& out, Item item) {
    Scratch places;
    const Span<Index> found = marked(marks, count, places);
    out.resize(out.size() + found.size());
    std::transform(found.begin(), found.end(), out.end() - found.size(), item);
}

// out[i] is the least, or the greatest, of ranks[i + offset], over two or more offsets.
template <bool greatest>
void extreme(const Index* ranks, const Offsets& offsets, Index count, Index* out) {
    const Index* from = ranks + offsets[0];
    for (size_t k = 1; k < offsets.size(); ++k, from = out) {
        const Index* other = ranks + offsets[k];
        each_lane(count, [=](Index i) {
            out[i] = greatest ? std::max(from[i], other[i]) : std::min(from[i], other[i]);
        });
    }
}

// Makes each pointer of a forest lead straight to its root. A pass finishes every path that runs
// against its own direction, and shortens the others.
inline void flatten(Context& context, Array<Index>& parents) {
    const auto size = static_cast<Index>(parents.size());
    for (Index changed = 1, step = 1; changed; step = -step) {
        changed = 0;
        each_block(context, 0, size, [&](Index begin, Index count) {
            Index *up = parents.data(), moved = 0;
            for (Index p = step > 0 ? begin : size - 1 - begin; count--; p += step) {
                const Index next = up[up[p]], further = up[next];
                moved |= next ^ further;
                up[p] = further;
            }
            changed |= moved;
        });
    }
}

// For a graph on the lattice, whose edge along a stride at place p joins p - stride to p.
// ranks(stride, begin, count, out) gives those of the edges, in both parameters.
//
// An edge joins nothing new if it is the last of the four round a square, by grade and then by
// place and stride. This sets `needed` for the others, and leaves their ranks in `own`.
template <class EdgeRanks>
void sift_edges(const Lattice& lattice, Index stride, Index begin, Index count, EdgeRanks ranks,
                Scratch (&own)[2], Index* needed) {
    ranks(stride, begin, count, own);
    std::fill_n(needed, count, 1);
    Scratch others[3][2];
    for (const Index across : lattice.strides) {
        if (across == stride) continue;
        for (const Index side : {0, across}) {
            // For each of the other edges, its stride and its place.
            const Edge edges[] = {
                {stride, 2 * side - across}, {across, side}, {across, side - stride}};
            Index earlier[3];
            for (int e = 0; e < 3; ++e) {
                const auto [along, shift] = edges[e];
                ranks(along, begin + shift, count, others[e]);
                earlier[e] = shift < 0 || (shift == 0 && along < stride);
            }
            each_lane(count, [=, x = own[0] + 0, y = own[1] + 0, other = others + 0](Index i) {
                const auto precedes = [&](int e) {
                    const Index u = other[e][0][i], v = other[e][1][i];
                    return (u <= x[i]) & (v <= y[i]) & (earlier[e] | (u < x[i]) | (v < y[i]));
                };
                needed[i] &= ~(precedes(0) & precedes(1) & precedes(2));
            });
        }
    }
}

}  // namespace graphmph
