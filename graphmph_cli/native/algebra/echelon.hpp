// Columns over Z/2 reduced from left to right, with a record of what was added to each. This
// serves the questions that ask for chains, and not only for ranks.
#pragma once

#include <stdexcept>

#include "../support/context.hpp"
#include "accumulator.hpp"

namespace graphmph {

class Echelon {
   public:
    Echelon(Context& context, size_t rows, Columns columns) : owner_(rows, none) {
        Accumulator sum(rows);
        for (size_t j = 0; j < columns.size(); ++j) {
            context.step(j, columns.size(), 64);
            sum.add(columns[j]);
            for (Index other; !sum.empty() && (other = owner_[sum.pivot()]) != none;) {
                added_.items.push_back(other);
                sum.add(reduced[other]);
            }
            if (!sum.empty()) owner_[sum.pivot()] = static_cast<Index>(j);
            sum.move_to(reduced.items);
            reduced.close();
            added_.close();
        }
    }

    // For each target, which must lie in the span, the given columns that add up to it.
    OwnedColumns solve(Context& context, Columns targets) const {
        PerWorker<Accumulator> rests(context, Accumulator(owner_.size()));
        PerWorker<Accumulator> uses(context, Accumulator(reduced.size()));
        return context.collect<OwnedColumns>(
            targets.size(), 256, [&](size_t begin, size_t end, OwnedColumns& part, size_t worker) {
                Accumulator &rest = rests[worker], &used = uses[worker];
                for (size_t t = begin; t < end; ++t) {
                    context.step(t, targets.size(), 16);
                    for (rest.add(targets[t]); !rest.empty();) {
                        const Index j = owner_[rest.pivot()];
                        if (j == none) throw std::invalid_argument("a target is out of the span");
                        used.toggle(j);
                        rest.add(reduced[j]);
                    }
                    expand(used, part);
                }
            });
    }

    // For each column that depends on earlier ones, that sum, descending.
    OwnedColumns kernel(Context& context) const {
        Accumulator used(reduced.size());
        OwnedColumns result;
        for (size_t j = 0; j < reduced.size(); ++j) {
            context.step(j, reduced.size(), 64);
            if (!reduced[j].empty()) continue;
            used.toggle(static_cast<Index>(j));
            expand(used, result);
        }
        return result;
    }

    OwnedColumns reduced;  // each ascending; no two end in the same row

   private:
    // From reduced columns to given ones: each is the given one, plus earlier reduced ones.
    void expand(Accumulator& used, OwnedColumns& out) const {
        while (!used.empty()) {
            const Index j = used.pivot();
            out.items.push_back(j);
            used.toggle(j);
            used.add(added_[j]);
        }
        out.close();
    }

    Array<Index> owner_;
    OwnedColumns added_;
};

}  // namespace graphmph
