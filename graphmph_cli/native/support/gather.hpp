// Look-ups at random places, which numpy would make on one thread.
#pragma once

#include <cmath>
#include <cstring>

#include "context.hpp"

namespace graphmph {

// The items make(i), i < count.
template <class Make>
auto tabulate(Context& context, size_t count, Make make) {
    constexpr size_t grain = 1 << 17;
    Array<decltype(make(0))> items(count);
    if (context.threads() > 1 && grain * sizeof(items[0]) < huge_page) touch(context, items);
    context.ranges(count, grain, [&](size_t begin, size_t end, size_t) {
        for (size_t i = begin; i < end; ++i) items[i] = make(i);
    });
    return items;
}

// The i < count that pass wanted(i), which should not branch.
template <class Wanted>
Array<Index> indices_where(Context& context, size_t count, Wanted wanted) {
    constexpr size_t grain = 1 << 13;
    const auto choose = [=](size_t begin, size_t end, Array<Index>& part, size_t) {
        Index chosen[grain];
        size_t size = 0;
        for (size_t i = begin; i < end; ++i) {
            chosen[size] = static_cast<Index>(i);
            size += wanted(i);
        }
        part.assign(chosen, chosen + size);
    };
    return context.collect<Array<Index>>(count, grain, choose);
}

// Like `positions`, on all threads. No index may come twice.
inline Array<Index> positions(Context& context, Span<Index> first, size_t size) {
    Array<Index> result = tabulate(context, size, [](size_t) { return none; });
    context.ranges(first.size(), 1 << 17, [&](size_t begin, size_t end, size_t) {
        for (size_t i = begin; i < end; ++i) result[first[i]] = static_cast<Index>(i);
    });
    return result;
}

// For each key below `keys`, the items i < count that have it among keys_of(i), ascending.
template <class Keys>
OwnedColumns grouped(Context& context, size_t keys, size_t count, Keys keys_of) {
    OwnedColumns lists;
    lists.offsets.assign(keys + 2, 0);
    for (size_t i = 0; i < count; ++i)
        for (const Index key : keys_of(i)) ++lists.offsets[key + 2];
    std::partial_sum(lists.offsets.begin(), lists.offsets.end(), lists.offsets.begin());
    lists.items.resize(lists.offsets.back());
    for (size_t i = 0; i < count; ++i) {
        context.step(i, count);
        for (const Index key : keys_of(i)) lists.items[lists.offsets[key + 1]++] = Index(i);
    }
    lists.offsets.pop_back();
    return lists;
}

inline Array<double> take_rows(Context& context, const Grades& rows, Span<Index> chosen) {
    const size_t width = rows.parameters;
    Array<double> taken(chosen.size() * width);
    context.ranges(chosen.size(), 1 << 17, [&](size_t begin, size_t end, size_t) {
        for (size_t i = begin; i < end; ++i) {
            if (i + 24 < end) __builtin_prefetch(rows[chosen[i + 24]]);
            for (size_t k = 0; k < width; ++k) taken[i * width + k] = rows[chosen[i]][k];
        }
    });
    return taken;
}

// For each edge: the larger value of its ends in each function, and then its length.
inline Array<double> edge_grades(Context& context, const Grades& values, Span<Edge> edges,
                                 const double* lengths) {
    const size_t width = values.parameters + 1;
    Array<double> grades(edges.size() * width);
    context.ranges(edges.size(), 1 << 17, [&](size_t begin, size_t end, size_t) {
        for (size_t e = begin; e < end; ++e) {
            if (e + 24 < end) {
                __builtin_prefetch(values[edges[e + 24].u]);
                __builtin_prefetch(values[edges[e + 24].v]);
            }
            for (size_t k = 0; k + 1 < width; ++k)
                grades[e * width + k] = std::max(values[edges[e].u][k], values[edges[e].v][k]);
            grades[e * width + width - 1] = lengths[e];
        }
    });
    return grades;
}

// Where one coordinate of each grade stands among `distinct`, or none.
inline Array<Index> places_among(Context& context, Span<double> distinct, const Grades& grades,
                                 size_t axis) {
    Array<Index> table(power_of_two_above(2 * distinct.size()), none);
    const auto slot = [&](double value) -> Index& {
        uint64_t bits;
        value += 0.0;
        std::memcpy(&bits, &value, 8);
        for (uint64_t at = scramble(bits);; ++at) {
            Index& found = table[at & (table.size() - 1)];
            if (found == none || distinct[found] == value) return found;
        }
    };
    for (size_t i = 0; i < distinct.size(); ++i) {
        context.step(i, distinct.size());
        slot(distinct[i]) = static_cast<Index>(i);
    }
    return tabulate(context, grades.size(), [&](size_t i) { return slot(grades[i][axis]); });
}

}  // namespace graphmph
