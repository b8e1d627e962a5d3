// Rearranges the columns of a sparse matrix.
#pragma once

#include "../support/arrays.hpp"
#include "../support/context.hpp"
#include "accumulator.hpp"

namespace graphmph {

// Sorts the entries from `first` on, and removes equal ones in pairs.
inline void normalise(Array<Index>& entries, size_t first = 0) {
    if (!std::is_sorted(entries.begin() + first, entries.end()))
        std::sort(entries.begin() + first, entries.end());
    size_t size = first;
    for (size_t i = first; i < entries.size(); ++i) {
        if (size > first && entries[size - 1] == entries[i]) {
            --size;
        } else {
            entries[size++] = entries[i];
        }
    }
    entries.resize(size);
}

// The `chosen` columns over Z/2, ascending, with each row renamed; `none` drops a row.
inline OwnedColumns select(Context& context, Columns columns, Span<Index> chosen,
                           Span<Index> renamed) {
    const Index last = renamed.empty() ? 0 : *std::max_element(renamed.begin(), renamed.end());
    PerWorker<Accumulator> sums(context, Accumulator(last + size_t{1}));
    const auto copy = [&](size_t begin, size_t end, OwnedColumns& part, size_t worker) {
        for (size_t i = begin; i < end; ++i) {
            if (i + 8 < end) __builtin_prefetch(columns[chosen[i + 8]].begin());
            const size_t first = part.items.size();
            for (const Index row : columns[chosen[i]])
                if (renamed[row] != none) part.items.push_back(renamed[row]);
            if (part.items.size() > first + 6) {  // quicker than a sort
                sums[worker].add(Span<Index>(&part.items[first], part.items.size() - first));
                part.items.resize(first);
                sums[worker].move_to(part.items);
            } else {
                normalise(part.items, first);
            }
            part.close();
        }
    };
    return context.collect<OwnedColumns>(chosen.size(), 1 << 13, copy);
}

// The product of two matrices over Z/2: for each of `chains`, the sum of the columns that it names.
inline OwnedColumns multiply(Context& context, Columns columns, Columns chains) {
    return context.collect<OwnedColumns>(
        chains.size(), 256, [&](size_t begin, size_t end, OwnedColumns& part, size_t) {
            for (size_t i = begin; i < end; ++i) {
                const size_t first = part.items.size();
                for (const Index j : chains[i])
                    part.items.insert(part.items.end(), columns[j].begin(), columns[j].end());
                normalise(part.items, first);
                part.close();
            }
        });
}

}  // namespace graphmph
