// A stable sort on small whole numbers, lowest digit first.
#pragma once

#include "arrays.hpp"
#include "context.hpp"

namespace graphmph {

// A grade of two parameters, as the rank of its value on each axis.
struct Ranks {
    Index x, y;
};

// Writes from(i), i < size, to `to`, in the order of digit(item), which is below `buckets`.
template <class From, class T, class Digit>
void distribute_items(Context& context, From from, T* to, size_t size, size_t buckets,
                      Digit digit) {
    const size_t grain = std::max<size_t>(1 << 15, size / 64 + 1);
    std::vector<std::vector<uint32_t>> places((size + grain - 1) / grain);
    context.ranges(size, grain, [&](size_t begin, size_t end, size_t) {
        std::vector<uint32_t> counts(buckets, 0);
        for (size_t i = begin; i < end; ++i) ++counts[digit(from(i))];
        places[begin / grain] = std::move(counts);
    });
    uint32_t total = 0;
    for (size_t bucket = 0; bucket < buckets; ++bucket)
        for (auto& part : places) total += std::exchange(part[bucket], total);
    context.ranges(size, grain, [&](size_t begin, size_t end, size_t) {
        uint32_t* next = places[begin / grain].data();
        for (size_t i = begin; i < end; ++i) to[next[digit(from(i))]++] = from(i);
    });
}

inline int bit_length(size_t value) { return value ? 64 - __builtin_clzll(value) : 0; }

// By key(item, k) for the last k, then for the one before, and so on. Key k is from 0 to tops[k].
template <class T, class Key>
void radix_sort(Context& context, T* items, size_t size, const std::vector<Index>& tops, Key key) {
    Array<T> spare(size);
    T *from = items, *to = spare.data();
    for (size_t k = 0; k < tops.size(); ++k) {
        const int bits = bit_length(tops[k]), passes = (bits + 10) / 11;
        for (int pass = 0; pass < passes; ++pass, std::swap(from, to)) {
            const int width = (bits + passes - 1) / passes, shift = pass * width;
            const Index mask = (1 << width) - 1;
            const auto item_at = [=](size_t i) -> const T& { return from[i]; };
            const auto digit = [=](const T& item) { return key(item, k) >> shift & mask; };
            distribute_items(context, item_at, to, size, mask + 1, digit);
        }
    }
    if (from != items) std::copy_n(from, size, items);
}

// By the member `y`, and then by `x`.
template <class T>
void sort_colex(Context& context, T* items, size_t size, const std::vector<Index>& tops) {
    radix_sort(context, items, size, tops, [](const T& t, size_t k) { return k ? t.y : t.x; });
}

}  // namespace graphmph
