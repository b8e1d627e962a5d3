// Pairs columns with rows of their own grade. Grades do not interact, so they run in parallel.
#pragma once

#include "../support/gather.hpp"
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
        run_of_ = tabulate(context, columns.size(), [&](size_t j) {
            Index last = none;
            for (const Index row : columns[j]) last = std::max(last, place[row]);
            return last != none && row_grades[rows[last]] == grades[j] ? run_[last] : none;
        });
        OwnedColumns tasks;  // for each `grain` rows, the columns of the runs that start there
        tasks.offsets.assign(rows.size() / grain + 3, 0);
        for (const Index run : run_of_)
            if (run != none) ++tasks.offsets[run / grain + 2];
        std::partial_sum(tasks.offsets.begin(), tasks.offsets.end(), tasks.offsets.begin());
        tasks.items.resize(tasks.offsets.back());
        for (size_t j = 0; j < columns.size(); ++j)
            if (run_of_[j] != none) tasks.items[tasks.offsets[run_of_[j] / grain + 1]++] = Index(j);

        PerWorker<Accumulator> sums(context, Accumulator(rows.size()));
        partners = context.collect<OwnedColumns>(
            rows.size(), grain, [&](size_t begin, size_t end, OwnedColumns& part, size_t worker) {
                pair_runs(context, run_from(begin), run_from(end), tasks[begin / grain],
                          sums[worker], part);
            });
        run_ = run_of_ = Array<Index>();
    }

    OwnedColumns partners;  // for each row, nothing, or a sum of columns that ends there
    Array<char> paired;     // whether each column became a partner

   private:
    static constexpr size_t grain = 1 << 11;

    // The first row from this one on that starts a run of one grade.
    Index run_from(size_t row) const {
        return Index(std::lower_bound(run_.begin(), run_.end(), Index(row)) - run_.begin());
    }

    void pair_runs(Context& context, Index begin, Index end, Span<Index> local, Accumulator& sum,
                   OwnedColumns& out) {
        // A partner is two lists: its rows of lower grades, and then those of its own.
        OwnedColumns halves;
        Array<Index> slots(end - begin, none), unpaired(end - begin, 0), used, own;
        for (Index row = begin; row < end; ++row) ++unpaired[run_[row] - begin];
        for (size_t i = 0; i < local.size(); ++i) {
            context.step(i, local.size(), 256);
            if (i + 8 < local.size()) {
                __builtin_prefetch(&run_of_[local[i + 8]]);
                __builtin_prefetch(columns_[local[i + 8]].begin());
            }
            const Index run = run_of_[local[i]];
            if (!unpaired[run - begin]) continue;
            const Span<Index> column = columns_[local[i]];
            for (const Index row : column)
                if (place_[row] >= run) sum.toggle(place_[row]);
            used.clear();
            for (Index slot; !sum.empty() && (slot = slots[sum.pivot() - begin]) != none;) {
                used.push_back(slot);
                sum.add(halves[slot + 1]);
            }
            if (sum.empty()) continue;
            slots[sum.pivot() - begin] = static_cast<Index>(halves.size());
            paired[local[i]] = 1;
            --unpaired[run - begin];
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
    Array<Index> run_;     // for each row, the first with its grade
    Array<Index> run_of_;  // for each column, the run of its own grade, if it has rows there
};

}  // namespace graphmph
