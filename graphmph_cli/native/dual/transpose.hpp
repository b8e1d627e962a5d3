// The transpose of a sparse matrix, on all threads, with room for only one more copy of it.
//
// A band is a run of columns whose entries fit in the cache. Each run of rows first sorts its
// entries by band, packed with their columns there, and then each band is put in order by itself.
#pragma once

#include <cstring>

#include "../support/context.hpp"

namespace graphmph {

// The entries of some rows, end to end, each beside the place of its row among those.
struct FlatRows {
    Array<Index> items, places;

    // `size` is their number. Most rows are short, and a copy of fixed length costs them no branch.
    void assign(const OwnedColumns& given, Span<Index> chosen, size_t size) {
        constexpr size_t chunk = 8;
        items.resize(size + chunk);
        places.resize(size + chunk);
        const Columns rows = given.view();
        for (size_t j = 0, at = 0; j < chosen.size(); ++j) {
            if (j + 16 < chosen.size()) __builtin_prefetch(rows[chosen[j + 16]].begin());
            const Span<Index> row = rows[chosen[j]];
            if (row.size() <= chunk && rows.start(chosen[j]) + chunk <= given.items.size()) {
                std::memcpy(&items[at], row.begin(), chunk * sizeof(Index));
                std::fill_n(&places[at], chunk, Index(j));
            } else {
                std::copy(row.begin(), row.end(), &items[at]);
                std::fill_n(&places[at], row.size(), Index(j));
            }
            at += row.size();
        }
        items.resize(size);
    }
};

// Row j is given[order[j]], and has an entry in column_of(item) for each of its items. Returns the
// `count` columns, each ascending, in the memory of the rows.
template <class ColumnOf>
OwnedColumns transposed(Context& context, OwnedColumns given, Span<Index> order, size_t count,
                        ColumnOf column_of) {
    constexpr int bits = 13;
    constexpr size_t width = 1 << bits;
    const size_t grain = std::clamp<size_t>(order.size() / 256, 1 << 12, 1 << (31 - bits));
    const size_t runs = (order.size() + grain - 1) / grain, bands = count / width + 1;
    std::vector<size_t> firsts(runs + 1, 0);  // of the entries of each run
    context.ranges(order.size(), grain, [&](size_t begin, size_t end, size_t) {
        size_t size = 0;
        for (size_t j = begin; j < end; ++j) size += given[order[j]].size();
        firsts[begin / grain + 1] = size;
    });
    std::partial_sum(firsts.begin(), firsts.end(), firsts.begin());

    Array<Index> packed(firsts.back());
    touch(context, packed);
    std::vector<std::vector<size_t>> parts(runs);  // where each run's part of each band starts
    PerWorker<FlatRows> flats(context);
    context.ranges(order.size(), grain, [&](size_t begin, size_t end, size_t worker) {
        const size_t run = begin / grain;
        FlatRows& flat = flats[worker];
        flat.assign(given, {&order[begin], end - begin}, firsts[run + 1] - firsts[run]);
        std::vector<size_t> next(bands + 2, 0);
        next[0] = firsts[run];
        for (Index& item : flat.items) ++next[size_t(item = column_of(item)) / width + 2];
        std::partial_sum(next.begin(), next.end(), next.begin());
        for (size_t i = 0; i < flat.items.size(); ++i) {
            const auto column = size_t(flat.items[i]);
            packed[next[column / width + 1]++] = flat.places[i] << bits | Index(column % width);
        }
        parts[run] = std::move(next);
    });

    OwnedColumns matrix = std::move(given);
    matrix.items.resize(packed.size());
    matrix.offsets.resize(count + 1);
    Index* const items = matrix.items.data();
    context.parallel(bands, [&](size_t band, size_t) {
        const auto part = [&](size_t run) {
            const size_t* const starts = parts[run].data() + band;
            return Span<Index>(packed.data() + starts[0], starts[1] - starts[0]);
        };
        std::vector<size_t> next(width, 0);
        size_t total = 0;
        for (size_t run = 0; run < runs; ++run) {
            total += parts[run][band] - firsts[run];
            for (const Index entry : part(run)) ++next[size_t(entry) % width];
        }
        for (size_t k = 0; k < width && band * width + k <= count; ++k) {
            matrix.offsets[band * width + k] = int64_t(total);
            total += std::exchange(next[k], total);
        }
        for (size_t run = 0; run < runs; ++run)
            for (const Index entry : part(run))
                items[next[size_t(entry) % width]++] = Index(run * grain) + (entry >> bits);
    });
    return matrix;
}

}  // namespace graphmph
