// Pairs columns with rows of their own grade. Grades do not interact, so they run in parallel.
#pragma once

#include "../support/sort.hpp"
#include "accumulator.hpp"

namespace graphmph {

class LocalPairs {
   public:
    // `rows` are in colexicographic order, and `place` is where each row stands in it, or none.
    LocalPairs(Context& context, Span<Grade> row_grades, Span<Index> rows, Span<Index> place,
               Span<Grade> grades, Columns columns)
        : paired(columns.size(), 0), place_(place), columns_(columns), run_(rows.size()) {
        for (size_t row = 0; row < rows.size(); ++row) {
            const bool same = row && row_grades[rows[row]] == row_grades[rows[row - 1]];
            run_[row] = same ? run_[row - 1] : static_cast<Index>(row);
        }
        // Rows of a column's own grade come last, so its last row shows whether it has any.
        local_ = context.collect<Array<Keyed>>(
            columns.size(), 1 << 14, [&](size_t begin, size_t end, Array<Keyed>& part, size_t) {
                for (size_t j = begin; j < end; ++j) {
                    Index last = none;
                    for (const Index row : columns[j]) last = std::max(last, place[row]);
                    if (last != none && row_grades[rows[last]] == grades[j])
                        part.push_back({static_cast<double>(run_[last]), static_cast<Index>(j)});
                }
            });
        Array<Keyed> spare;
        sort_keyed(context, local_.data(), local_.size(), spare);

        PerWorker<Accumulator> sums(context, Accumulator(rows.size()));
        partners = context.collect<OwnedColumns>(
            rows.size(), 1 << 11, [&](size_t begin, size_t end, OwnedColumns& part, size_t worker) {
                pair_runs(context, run_from(begin), run_from(end), sums[worker], part);
            });
        local_ = {};
    }

    OwnedColumns partners;  // for each row, nothing, or a sum of columns that ends there
    Array<char> paired;     // whether each column became a partner

   private:
    // The first row from this one on that starts a run of one grade.
    Index run_from(size_t row) const {
        return Index(std::lower_bound(run_.begin(), run_.end(), Index(row)) - run_.begin());
    }

    void pair_runs(Context& context, Index begin, Index end, Accumulator& sum, OwnedColumns& out) {
        const auto before = [](const Keyed& column, Index row) { return column.key < row; };
        const size_t first =
            std::lower_bound(local_.begin(), local_.end(), begin, before) - local_.begin();
        // A partner is two lists: its rows of lower grades, and then those of its own.
        OwnedColumns halves;
        Array<Index> slots(end - begin, none), used, own;
        for (size_t i = first; i < local_.size() && local_[i].key < end; ++i) {
            context.step(i, local_.size(), 256);
            if (i + 8 < local_.size()) {
                __builtin_prefetch(columns_[local_[i + 8].item].begin());
                for (const Index row : columns_[local_[i + 4].item])
                    __builtin_prefetch(&place_[row]);
            }
            const Span<Index> column = columns_[local_[i].item];
            const auto run = static_cast<Index>(local_[i].key);
            for (const Index row : column)
                if (place_[row] >= run) sum.toggle(place_[row]);
            used.clear();
            for (Index slot; !sum.empty() && (slot = slots[sum.pivot() - begin]) != none;) {
                used.push_back(slot);
                sum.add(halves[slot + 1]);
            }
            if (sum.empty()) continue;
            slots[sum.pivot() - begin] = static_cast<Index>(halves.size());
            paired[local_[i].item] = 1;
            own.clear();
            sum.move_to(own);
            for (const Index row : column)
                if (place_[row] != none && place_[row] < run) sum.toggle(place_[row]);
            for (const Index slot : used) sum.add(halves[slot]);
            sum.move_to(halves.items);
            halves.close();
            halves.add(own);
        }
        for (const Index slot : slots) {
            if (slot != none)
                out.items.insert(out.items.end(), halves[slot].begin(), halves[slot + 1].end());
            out.close();
        }
    }

    Span<Index> place_;
    Columns columns_;
    Array<Index> run_;    // for each row, the first with its grade
    Array<Keyed> local_;  // the columns that have rows of their own grade, by that run
};

}  // namespace graphmph
