// A discrete Morse matching on one link: a flag complex whose vertex sets are bit sets.
//
// A vertex is early if it is present whenever the event is, and otherwise late. The matching starts
// from the hub, an early vertex that forms a cone with its early neighbours. Each other vertex w is
// then attached along its lower link, its neighbours among those before it. The simplices that end
// in w are those of that link, so they are matched in the same way, one dimension down. The empty
// simplex goes with the hub, and is critical if there is none.
//
// Early vertices may come in any order, so one waits while its lower link is not connected. Late
// vertices come by first slice, and then by number. No pair differs in its last late vertex, so
// both its simplices have one grade, and cancelling it keeps the module (docs/proofs.md, Lemma 2).
#pragma once

#include <array>

#include "vertex_sets.hpp"

namespace graphmph {

// What a simplex is matched with: a coface, named by its extra vertex, or one of these.
inline constexpr Index critical = -1, with_face = -2;

// Besides what BitSets needs, a Graph has row(v), without v itself, which costs nothing if it
// `stores_rows`; first_slice(v); and keep_before<Words>(w, set), which strikes out all that do not
// come before a late w.
template <class Graph, class Words = TwoWords>
class LinkMatching : public BitSets<Graph, Words> {
    using Sets = BitSets<Graph, Words>;
    using Sets::any, Sets::count, Sets::graph_, Sets::is_empty;

   public:
    using Sets::each, Sets::fill, Sets::first, Sets::first_of;

    struct Complex {
        const Word *members, *early;
        Index hub;  // an early member, or none if there is none
    };
    // How many sets of scratch space the deepest call takes.
    static constexpr size_t scratch_sets = 12;

    explicit LinkMatching(Graph& graph) : Sets(graph), words_(graph.words()) {}

    struct Apex {
        Index vertex;
        bool is_cone;
    };
    // An early member that is joined to all the others, or else the last one that was tried.
    Apex find_cone(const Word* members, const Word* early, Index hint, Word* scratch) {
        Word *const left = scratch, *const missed = scratch + words_;
        Apex best{hint != none && has(early, hint) ? hint : first_of(early), false};
        for (Index next = best.vertex; next != none; next = first_of(left)) {
            const Word* const row = graph_.row(best.vertex = next);
            fill(missed, [=](auto at) { return at(members) & ~at(row); });
            drop(missed, next);
            if (is_empty(missed)) return {next, true};
            const Word* const non_neighbour = graph_.row(first_of(missed));
            fill(left, [=](auto at) { return at(early) & at(non_neighbour); });
            early = left;
        }
        return best;
    }

    // Calls take(prefix + s) for each critical s of dimension up to `top`, until it returns false.
    template <int top, class Take>
    bool each_critical(Complex c, Simplex prefix, Word* scratch, const Take& take) {
        if (c.hub == none && !take(prefix)) return false;
        if constexpr (top == 0) {
            return each_critical_vertex(c, scratch, [&](Index w) { return take(prefix.with(w)); });
        } else {
            const auto attach = [&](Index w, const Word* lower, bool is_connected) {
                if (top == 1 && is_connected) return true;
                return each_critical<top - 1>(as_complex(c, lower), prefix.with(w),
                                              scratch + 4 * words_, take);
            };
            return attach_early(c, scratch, attach) && attach_late(c, scratch, attach);
        }
    }

    // Whether the members, which are all early, can be attached to the star of the hub along lower
    // links that are connected. Then nothing is critical up to dimension 1. The apex of one lower
    // link serves many, so the last two are tried first.
    bool is_simply_connected(const Word* members, Index hub, std::array<Index, 2>& apexes,
                             Word* scratch) {
        Word *const rest = scratch, *const placed = rest + words_, *const lower = placed + words_;
        Word* const spare = lower + words_;
        const Word* const star = graph_.row(hub);
        fill(rest, [=](auto at) { return at(members) & ~at(star); });
        fill(placed, [=](auto at) { return at(members) & at(star); });
        put(placed, hub);
        drop(rest, hub);
        const auto place = [=](Index w) {
            drop(rest, w);
            put(placed, w);
        };
        const auto place_around = [&](Index apex) {
            const Word* const near = graph_.row(apex);
            Word* const far = lower;
            fill(far, [=](auto at) { return at(placed) & ~at(near); });
            drop(far, apex);
            fill(spare, [=](auto at) { return at(rest) & at(near); });
            each(spare, [&](Index w) {
                const Word* const own = graph_.row(w);
                if (!any([=](auto at) { return at(own) & at(far); })) place(w);
                return true;
            });
        };
        for (const Index apex : apexes)
            if (apex != none && has(placed, apex)) place_around(apex);
        for (bool moved = true; !is_empty(rest);) {
            if (!std::exchange(moved, false)) return false;
            each(rest, [&](Index w) {
                const Word* const row = graph_.row(w);
                if (!fill(lower, [=](auto at) { return at(placed) & at(row); })) return true;
                const Apex apex = find_cone(lower, lower, none, spare);
                if (!apex.is_cone && !spread(lower, apex.vertex, lower, spare, spare + words_))
                    return true;
                place(w);
                if (apex.is_cone) {
                    apexes = {apex.vertex, apexes[0]};
                    place_around(apex.vertex);
                }
                return moved = true;
            });
        }
        return true;
    }

    Index partner(Complex c, Simplex s, Word* scratch) {
        if (c.hub != none) {
            const Word* const row = graph_.row(c.hub);
            if (s.contains(c.hub)) return with_face;
            if (std::all_of(s.begin(), s.end(), [&](Index v) { return has(row, v); })) return c.hub;
        }
        // The early neighbours of the hub are in every lower link, wherever w is placed.
        if (s.size() == 1 && has(c.early, s.at[0])) {
            const Word *const row = graph_.row(s.at[0]), *const near = graph_.row(c.hub);
            const Index u = first([=](auto at) { return at(row) & at(near) & at(c.early); });
            if (u != none) return u;
        }
        Index result = critical;
        const auto ends_in = [&](Index w, const Word* lower, bool) {
            const Simplex rest = s.without(w);
            if (rest == s ||
                !std::all_of(rest.begin(), rest.end(), [&](Index v) { return has(lower, v); }))
                return true;
            result = partner(as_complex(c, lower), rest, scratch + 4 * words_);
            return false;
        };
        for (const Index w : s)
            if (!has(c.early, w) && !ends_in(w, lower_link_of_late(c, w, scratch), false))
                return result;
        if (s.size()) attach_early(c, scratch, ends_in);
        return result;
    }

   private:
    // A lower link as a complex. Its hub is the same if it can be, or else a neighbour of that.
    Complex as_complex(Complex c, const Word* lower) {
        if (c.hub != none && has(lower, c.hub)) return {lower, lower, c.hub};
        const Word* const near = c.hub == none ? lower : graph_.row(c.hub);
        const Index hub = first([=](auto at) { return at(lower) & at(near); });
        return {lower, lower, hub != none ? hub : first_of(lower)};
    }

    void strike_neighbours(Index u, Word* open) {
        const Word* const row = graph_.row(u);
        fill(open, [=](auto at) { return at(open) & ~at(row); });
    }

    // Leaves in `open` the members that `start` does not reach by way of early ones, and returns
    // whether there are none. It works back from what is open, so that each step strikes out much.
    // Where that keeps failing, and less has been reached than is open, it works forwards.
    bool spread(const Word* early, Index start, const Word* members, Word* open, Word* used) {
        const Word* const row = graph_.row(start);
        fill(open, [=](auto at) { return at(members) & ~at(row); });
        drop(open, start);
        for (size_t patience = 8;;) {
            if (is_empty(open)) return true;
            bool moved = false;
            size_t misses = 0;
            const bool is_patient = each(open, [&](Index w) {
                const Word* const near = graph_.row(w);
                const Index u = first([=](auto at) { return at(near) & at(early) & ~at(open); });
                if (u == none) return ++misses < patience;
                strike_neighbours(u, open);
                return moved = true;
            });
            if (moved) continue;
            if (is_patient) return false;
            fill(used, [=](auto at) { return at(early) & ~at(open); });
            if (count(used) < count(open)) break;
            patience = SIZE_MAX;
        }
        std::fill_n(used, words_, 0);
        for (Index u;
             (u = first([=](auto at) { return at(early) & ~at(open) & ~at(used); })) != none;) {
            strike_neighbours(u, open);
            if (is_empty(open)) return true;
            put(used, u);
        }
        return false;
    }

    const Word* lower_link_of_late(Complex c, Index w, Word* lower) {
        const Word* const row = graph_.row(w);
        fill(lower, [=](auto at) { return at(c.members) & at(row); });
        graph_.template keep_before<Words>(w, lower);
        return lower;
    }

    bool is_connected(Complex c, const Word* lower, Word* scratch) {
        const Index hub = as_complex(c, lower).hub;
        return hub != none && spread(lower, hub, lower, scratch, scratch + words_);
    }

    // The vertices whose lower link is empty, found without the order of the others.
    template <class Take>
    bool each_critical_vertex(Complex c, Word* scratch, const Take& take) {
        Word *const open = scratch, *const spare = scratch + words_;
        if (c.hub == none) {
            fill(open, [=](auto at) { return at(c.members); });
        } else if constexpr (Graph::stores_rows) {
            if (spread(c.early, c.hub, c.members, open, spare)) return true;
        } else {
            // The late vertices are left to the last loop, which asks for far fewer rows.
            spread(c.early, c.hub, c.early, open, spare);
            const Word* const star = graph_.row(c.hub);
            fill(open,
                 [=](auto at) { return at(open) | (at(c.members) & ~at(c.early) & ~at(star)); });
        }
        for (Index w; (w = first([=](auto at) { return at(open) & at(c.early); })) != none;) {
            if (!take(w)) return false;
            spread(c.early, w, open, open, spare);
        }
        while (!is_empty(open)) {
            Index w = none;
            each(open, [&](Index v) {
                w = w == none || graph_.first_slice(v) < graph_.first_slice(w) ? v : w;
                return true;
            });
            if (is_empty(lower_link_of_late(c, w, spare)) && !take(w)) return false;
            drop(open, w);
            strike_neighbours(w, open);
        }
        return true;
    }

    // Calls attach(w, lower link, whether that is connected), until it returns false.
    template <class Attach>
    bool attach_early(Complex c, Word* scratch, const Attach& attach) {
        if (c.hub == none) return true;
        Word *const rest = scratch, *const lower = rest + words_, *const spare = lower + words_;
        const Word* const star = graph_.row(c.hub);
        fill(rest, [=](auto at) { return at(c.early) & ~at(star); });
        drop(rest, c.hub);
        const auto link_of = [&](Index w) {
            const Word* const row = graph_.row(w);
            fill(lower, [=](auto at) { return at(c.early) & at(row) & ~at(rest); });
            return lower;
        };
        while (!is_empty(rest)) {
            bool moved = false;
            Index touching = none;
            const bool goes_on = each(rest, [&](Index w) {
                if (!is_connected(c, link_of(w), spare)) {
                    touching = touching == none && !is_empty(lower) ? w : touching;
                    return true;
                }
                drop(rest, w);
                moved = true;
                return attach(w, lower, true);
            });
            if (!goes_on) return false;
            if (moved) continue;
            // A new component starts only when the others are complete.
            const Index w = touching != none ? touching : first_of(rest);
            drop(rest, w);
            if (!attach(w, link_of(w), false)) return false;
        }
        return true;
    }

    template <class Attach>
    bool attach_late(Complex c, Word* scratch, const Attach& attach) {
        Word *const late = scratch, *const lower = late + words_, *const spare = lower + words_;
        fill(late, [=](auto at) { return at(c.members) & ~at(c.early); });
        return each(late, [&](Index w) {
            return attach(w, lower, is_connected(c, lower_link_of_late(c, w, lower), spare));
        });
    }

    size_t words_;
};

}  // namespace graphmph
