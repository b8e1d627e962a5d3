// Finds the events that may change the homology. Nearly every link is a cone, or is at least
// acyclic in the dimensions that matter, and its event is passed over.
#pragma once

#include "link.hpp"

namespace graphmph {

struct Suspect {
    Moment event;
    Index level;  // in degree-Rips, the one at which it matters
};

// The homology of a link in dimension j is that of its event in dimension j + 2 for an edge, and
// j + 1 for a point. H_k depends on the events' dimensions up to k + 1.
//
// Besides what Expansion needs, a Graph has up_to(level, set, out).
template <int degree, class Graph>
class Inspector {
   public:
    Inspector(Graph& graph, Word* scratch, Array<Suspect>& found)
        : graph_(graph),
          sets_(graph),
          early_(scratch),
          scratch_(scratch + graph.words()),
          found_(found) {}

    // An edge of function-Rips, born at `level`.
    void edge(Moment event, const Word* lune, Index level) {
        graph_.up_to(level, lune, early_);
        if (!each_critical(lune, [](Simplex) { return false; })) found_.push_back({event, 0});
    }

    // An edge of degree-Rips, which comes at the levels from `level` up to `levels`. As the level
    // grows, an acyclic lune stays so until the next critical simplex.
    void edge(Moment event, const Word* lune, Index level, Index levels) {
        starts_.clear();
        graph_.up_to(level, lune, early_);
        each_critical(lune, [&](Simplex s) {
            Index last = level;
            for (const Index v : s) last = std::max(last, graph_.level(v));
            starts_.push_back(last);
            return true;
        });
        std::sort(starts_.begin(), starts_.end());
        for (const Index start : starts_) {
            if (start < level) continue;
            for (level = start; level < levels; ++level) {
                graph_.up_to(level, lune, early_);
                if (each_critical(early_, [](Simplex) { return false; })) break;
                found_.push_back({event, level});
            }
            ++level;
        }
    }

    // `hint` is a likely apex, and is replaced by a better one.
    void point(Moment event, const Word* link, Index level, Index& hint) {
        const auto apex = sets_.find_cone(link, link, hint, scratch_);
        hint = apex.vertex;
        if (apex.is_cone) return;
        // In dimension 2 the matching of an acyclic link may still leave an edge, unless it is a
        // cone.
        if (degree > 1 || sets_.template has_critical<1>({link, link, hint}, scratch_))
            found_.push_back({event, level});
    }

   private:
    template <class Take>
    bool each_critical(const Word* lune, const Take& take) {
        Index hub = sets_.first_of(early_);
        if constexpr (degree > 1) {
            const auto apex = sets_.find_cone(lune, early_, none, scratch_);
            if (apex.is_cone) return true;
            hub = apex.vertex;
        }
        return sets_.template each_critical<degree - 1>({lune, early_, hub}, {}, scratch_, take);
    }

    Graph& graph_;
    Expansion<Graph> sets_;
    Word *early_, *scratch_;
    Array<Suspect>& found_;
    std::vector<Index> starts_;
};

template <int degree>
void inspect_edge(LinkGraph& link, const Births& births, Moment event, Array<Suspect>& found) {
    const auto level_of = [&](Index v) { return births.level(v, event.length); };
    const Index level = std::max(level_of(event.low), level_of(event.high));
    if (births.are_staircases() && level == births.level_count()) return;
    link.load(event, link.candidates(event, event.length),
              [&](Keyed w) { return level_of(w.item); });
    Inspector<degree, LinkGraph> inspector(link, link.scratch, found);
    if (births.are_staircases())
        return inspector.edge(event, link.all, level, births.level_count());
    inspector.edge(event, link.all, level);
}

// The births of one point of degree-Rips, at every level.
template <int degree>
void inspect_point(LinkGraph& link, const Births& births, Index v, Array<Suspect>& found) {
    const Span<double> cores = births.cores[v];
    Array<Keyed> near;
    for (Index level = 0; level < births.level_count(); ++level) {
        if (std::isnan(cores[level])) continue;
        const Moment event = Moment::of_point(cores[level], v);
        if (near.empty()) {
            const Span<Keyed> all = link.candidates(event, event.length);
            near.assign(all.begin(), all.end());
            std::sort(near.begin(), near.end(), [](Keyed p, Keyed q) { return p.key < q.key; });
        }
        while (!near.empty() && near.back().key > event.length) near.pop_back();
        link.load(event, near, [&](Keyed w) {
            return Moment::of_point(births.cores[w.item][level], w.item) < event ? 0 : none;
        });
        Index hint = none;
        Inspector<degree, LinkGraph>(link, link.scratch, found).point(event, link.all, level, hint);
    }
}

// Inspects the points a tile at a time, and the edges for which edges_of(begin, end, worker, take)
// calls take.
template <int degree, class Edges>
Array<Suspect> inspect_all(Context& context, const Geometry& geometry, const Births& births,
                           const Edges& edges_of) {
    PerWorker<LinkGraph> links(context, LinkGraph(geometry));
    return context.collect<Array<Suspect>>(
        geometry.size, lanes, [&](size_t begin, size_t end, Array<Suspect>& found, size_t worker) {
            for (size_t v = begin; v < end && births.are_staircases(); ++v) {
                context.poll();
                inspect_point<degree>(links[worker], births, Index(v), found);
            }
            size_t steps = 0;
            edges_of(Index(begin), Index(end), worker, [&](Moment edge) {
                if (++steps % 16 == 0) context.poll();
                inspect_edge<degree>(links[worker], births, edge, found);
            });
        });
}

}  // namespace graphmph
