// Homology just below the top dimension, by Alexander duality.
//
// That module is dual to H0 of the dual graph, and so is its minimal resolution (Bauer, Lenzen
// and Lesnick). So its relations are the connectors that H0 needs, its generators are the syzygies
// of H0, and a relation holds the generators whose cycles pass through it.
#pragma once

#include "../support/gather.hpp"
#include "../support/radix.hpp"
#include "forest.hpp"
#include "order.hpp"
#include "slides.hpp"
#include "transpose.hpp"

namespace graphmph {

struct Syzygy {
    Index x, y, cycle;
};

// One thread finds the relations of H0, and their heights. Another follows it, and traces the
// cycles.
class DualSweep {
   public:
    // Sorts the arcs, and overwrites them. Those that are above `unnamed` in both ranks have names,
    // which count them.
    DualSweep(Context& context, size_t nodes, Arc* arcs, size_t count,
              const std::vector<Index>& tops, Ranks unnamed)
        : arcs_(arcs), heights_(count), unnamed_(unnamed) {
        numbers_ = order_arcs(context, nodes, arcs, count, tops);
        cycles_.offsets.reserve(count / 2);
        cycles_.items.reserve(3 * count);
        // Tasks start in order, so the second never waits for one that has not started.
        context.parallel(2, [&](size_t task, size_t) {
            if (task) return trace(context, nodes, count);
            slide(context, nodes, count);
            order_syzygies(context, tops);
        });
    }

    // The sweep gives each node a new number, so that the hubs lie together in memory.
    Span<Index> numbers() const { return numbers_; }
    // Of H0, with their ends slid, and by those numbers.
    Span<Arc> relations() const { return {arcs_, ready_}; }
    bool is_named(const Arc& arc) const { return (arc.x > unnamed_.x) & (arc.y > unnamed_.y); }
    size_t names() const { return names_; }
    // Whether a relation gives a syzygy. Those with the rank of the outside are never born.
    bool closes(size_t t) const { return (heights_[t] > outside) & (arcs_[t].y != outside); }
    // As generators: by descending ranks, which is by ascending grades. Their cycles count from the
    // start of the sweep.
    Span<Syzygy> syzygies() const { return syzygies_; }

    // For each name, from the last one back, the generators that hold it, ascending. This is the
    // last thing to ask, because it frees the rest.
    OwnedColumns matrix(Context& context) && {
        heights_ = Array<Index>();
        numbers_ = Array<Index>();
        syzygies_ = Array<Syzygy>();
        return transposed(context, std::move(cycles_), order_, names_,
                          [last = Index(names_) - 1](Index name) { return last - name; });
    }

   private:
    void slide(Context& context, size_t nodes, size_t count) {
        Hubs hubs(nodes);
        const auto batch_at = [&](size_t t) {
            return Span<Arc>(arcs_ + t, std::min(hubs.batch, count - t));
        };
        size_t kept = 0, names = 0;
        for (size_t t = 0; t < count; t += hubs.batch) {
            if (t % 4096 == 0) {
                context.poll();
                ready_.store(kept, std::memory_order_release);
            }
            const Span<Arc> coming = batch_at(std::min(t + hubs.batch, count));
            const size_t end = kept + hubs.add(batch_at(t), coming, arcs_ + kept, &heights_[kept]);
            for (; kept < end; ++kept) names += is_named(arcs_[kept]);
        }
        names_ = names;
        ready_ = kept;
        is_slid_ = true;
    }

    // The cycles depend on the batches, so this waits for whole ones. They do not depend on which
    // arcs have names.
    void trace(Context& context, size_t nodes, size_t most) {
        CycleForest forest(nodes);
        OwnedColumns cycles = std::move(cycles_);
        Index names = 0;
        for (size_t t = 0;;) {
            const bool is_last = is_slid_;
            const size_t count = std::min(forest.batch, ready_ - t);
            if (count < forest.batch && !is_last) {
                context.poll();
                std::this_thread::sleep_for(std::chrono::microseconds(50));
                continue;
            }
            if (count == 0) break;
            context.step(t, most, 1024);
            for (const size_t end = t + count; t < end; ++t) {
                const Index named = is_named(arcs_[t]);
                forest.take(arcs_[t], heights_[t], names | (named - 1), closes(t));
                names += named;
            }
            forest.add_batch(cycles, {arcs_ + t, std::min(forest.batch, ready_ - t)});
        }
        cycles_ = std::move(cycles);
    }

    void order_syzygies(Context& context, const std::vector<Index>& tops) {
        const size_t end = ready_;
        size_t count = 0;
        for (size_t t = 0; t < end; ++t) count += closes(t);
        syzygies_.resize(count + 1);
        for (size_t t = end, j = 0; t--; j += closes(t))
            syzygies_[j] = {heights_[t], arcs_[t].y, Index(count - 1 - j)};
        syzygies_.pop_back();
        // They are in the order of y already.
        for (Syzygy *run = syzygies_.data(), *const last = run + count, *next; run < last;
             run = next) {
            next = std::find_if(run, last, [&](const Syzygy& s) { return s.y != run->y; });
            if (next - run > 256) {
                radix_sort(context, run, next - run, {tops[0]},
                           [top = tops[0]](const Syzygy& s, size_t) { return top - s.x; });
            } else {
                std::sort(run, next, [](const Syzygy& a, const Syzygy& b) {
                    return std::pair(a.x, a.cycle) > std::pair(b.x, b.cycle);
                });
            }
        }
        order_ = tabulate(context, count, [&](size_t j) { return syzygies_[j].cycle; });
    }

    Arc* arcs_;
    Array<Index> numbers_;
    Array<Index> heights_;  // for each relation, the greatest x on its cycle, or a negative
    Ranks unnamed_;
    alignas(cache_line) std::atomic<size_t> ready_{0};  // the relations that are known
    std::atomic<bool> is_slid_{false};
    size_t names_ = 0;
    Array<Syzygy> syzygies_;
    Array<Index> order_;
    OwnedColumns cycles_;
};

struct DualPresentation {
    Array<Grade> generators, relations;
    OwnedColumns matrix;
};

// `xs` and `ys` have the grade of each rank.
inline DualPresentation present_dual(Context& context, size_t nodes, Arc* arcs, size_t count,
                                     const std::vector<Index>& tops, const double* xs,
                                     const double* ys) {
    DualPresentation result;
    DualSweep sweep(context, nodes, arcs, count, tops, {outside, outside});
    // The grades come after the sweep, so that they take the memory of its forest.
    context.parallel(2, [&](size_t task, size_t) {
        if (task) {
            const Span<Syzygy> syzygies = sweep.syzygies();
            result.generators = tabulate(context, syzygies.size(), [&](size_t j) {
                return Grade{xs[syzygies[j].x], ys[syzygies[j].y]};
            });
            return;
        }
        // Each arc writes its grade, and only one with a name keeps the place.
        result.relations.resize(sweep.names());
        const Arc* arc = sweep.relations().end();
        for (size_t r = 0; r < sweep.names(); r += sweep.is_named(*arc)) {
            --arc;
            result.relations[r] = {xs[arc->x], ys[arc->y]};
        }
    });
    result.matrix = std::move(sweep).matrix(context);
    return result;
}

}  // namespace graphmph
