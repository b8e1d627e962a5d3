// Writes cycles in a basis of the kernel.
#pragma once

#include <stdexcept>

#include "../support/context.hpp"
#include "accumulator.hpp"

namespace graphmph {

// `order` lists the rows so that no two basis elements share their last entry.
//
// A cycle is determined by its entries in those last rows, so all other rows are dropped.
inline OwnedColumns coordinates(Context& context, Span<Index> order, Columns basis,
                                Columns cycles) {
    Array<Index> place = positions(order, order.size()), ends_at(order.size(), none);
    for (size_t b = 0; b < basis.size(); ++b) {
        Index last = none;
        for (const Index row : basis[b]) last = std::max(last, place[row]);
        if (last == none || ends_at[last] != none) throw std::invalid_argument("not a basis");
        ends_at[last] = static_cast<Index>(b);
    }
    Array<Index> element;  // for each row that stays, the basis element that ends there
    for (size_t i = 0; i < order.size(); ++i) {
        place[order[i]] = ends_at[i] == none ? none : static_cast<Index>(element.size());
        if (ends_at[i] != none) element.push_back(ends_at[i]);
    }
    const auto shortened = context.collect<OwnedColumns>(
        element.size(), 1 << 12, [&](size_t begin, size_t end, OwnedColumns& part, size_t) {
            for (size_t i = begin; i < end; ++i) {
                for (const Index row : basis[element[i]])
                    if (place[row] != none) part.items.push_back(place[row]);
                part.close();
            }
        });

    PerWorker<Accumulator> sums(context, Accumulator(element.size()));
    return context.collect<OwnedColumns>(
        cycles.size(), 1 << 9, [&](size_t begin, size_t end, OwnedColumns& part, size_t worker) {
            Accumulator& sum = sums[worker];
            for (size_t j = begin; j < end; ++j) {
                context.step(j, cycles.size(), 16);
                for (const Index row : cycles[j])
                    if (place[row] != none) sum.toggle(place[row]);
                while (!sum.empty()) {
                    const Index pivot = sum.pivot();
                    part.items.push_back(element[pivot]);
                    sum.add(shortened[pivot]);
                }
                part.close();
            }
        });
}

}  // namespace graphmph
