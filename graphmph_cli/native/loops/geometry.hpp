// The order of events, and what the kernels ask of distances: lists, a cloud, or (in
// shell_matrix.hpp) all the pairs.
//
// An event is the arrival of an edge or, in degree-Rips, the birth of a point. Each simplex belongs
// to its last event, and has that event's scale. The order is total, so ties need no other care,
// and it refines the scale, so the module is the same (docs/proofs.md, "Events and links").
#pragma once

#include "../rips/pairs.hpp"
#include "../rips/sparse_space.hpp"
#include "link_matching.hpp"
#include "wide_tree.hpp"

namespace graphmph {

// The place of an event in the total order that refines the scale. At each length come the
// edges, by their ends, and then the points that are born there. A NaN length is never before.
struct Event {
    double length;
    Index high, low;

    static Event of_edge(double length, Index u, Index v) {
        return {length, std::max(u, v), std::min(u, v)};
    }
    static Event of_point(double length, Index v) { return {length, INT32_MAX, v}; }

    bool is_point() const { return high == INT32_MAX; }
    Simplex centre() const {
        return is_point() ? Simplex().with(low) : Simplex().with(low).with(high);
    }
    bool operator<(const Event& other) const {
        if (length != other.length) return length < other.length;
        return std::pair(high, low) < std::pair(other.high, other.low);
    }
};

// Not push_back, which builds the pair on the stack, and stalls as it reads it back in one piece.
inline void append(Array<Keyed>& out, double key, Index item) {
    Keyed& last = out.emplace_back();
    last.key = key;
    last.item = item;
}

class Geometry {
   public:
    // The points of a link, and whatever makes their rows quick.
    struct Members {
        Array<Index> points, slots;
        std::vector<Lanes> tiles;
    };

    explicit Geometry(Index size) : size(size) {}
    virtual ~Geometry() = default;

    virtual double distance(Index u, Index v) const = 0;

    // The other points within `radius` of both a and b, which may be equal, each under the larger
    // of its two distances, or a bound on that which is below `radius`. The order of two points is
    // the same in every call.
    virtual void around(Index a, Index b, double radius, Array<Keyed>& out) const = 0;

    virtual void prepare(Members&) const {}
    // Sets the bit of each member whose edge to u comes before `now`.
    virtual void row(Index u, const Members& members, Event now, Word* bits) const = 0;

    bool joins(Index u, Index v, Event now) const {
        return Event::of_edge(distance(u, v), u, v) < now;
    }

    const Index size;
};

class ListGeometry final : public Geometry {
   public:
    explicit ListGeometry(const SparseSpace& space) : Geometry(space.size), space_(space) {}

    double distance(Index u, Index v) const override { return space_.distance(u, v); }

    void around(Index a, Index b, double radius, Array<Keyed>& out) const override {
        if (space_.arcs[a].size() > space_.arcs[b].size()) std::swap(a, b);
        out.clear();
        for (const Keyed& arc : space_.arcs[a]) {
            if (arc.key > radius) continue;
            const double other = a == b ? arc.key : space_.listed(b, arc.item);
            if (other <= radius) append(out, std::max(arc.key, other), arc.item);
        }
    }

    // A slot is trusted only if the member in it agrees, so none is ever cleared.
    void prepare(Members& members) const override {
        members.slots.resize(size, 0);
        for (size_t i = 0; i < members.points.size(); ++i)
            members.slots[members.points[i]] = Index(i);
    }

    void row(Index u, const Members& members, Event now, Word* bits) const override {
        const auto count = Index(members.points.size());
        if (space_.arcs[u].size() > 8 * size_t(count)) {
            for (Index i = 0; i < count; ++i)
                if (joins(u, members.points[i], now)) put(bits, i);
            return;
        }
        for (const Keyed& arc : space_.arcs[u]) {
            const Index i = members.slots[arc.item];
            if (i < count && members.points[i] == arc.item &&
                Event::of_edge(arc.key, u, arc.item) < now)
                put(bits, i);
        }
    }

   private:
    const SparseSpace& space_;
};

class CloudGeometry final : public Geometry {
   public:
    explicit CloudGeometry(const Space& space)
        : Geometry(space.size), space_(space), tree_(space) {}

    double distance(Index u, Index v) const override { return space_.distance(u, v); }

    void around(Index a, Index b, double radius, Array<Keyed>& out) const override {
        out.clear();
        space_.with_flatness([&](auto flat) { gather<flat()>(a, b, radius, out); });
    }

    void prepare(Members& members) const override {
        const size_t count = members.points.size(), tiles = (count + lanes - 1) / lanes;
        members.tiles.resize(std::max(members.tiles.size(), tiles * space_.dimension));
        for (size_t i = 0; i < tiles * lanes; ++i) {
            const double* const point = space_.point(members.points[std::min(i, count - 1)]);
            for (size_t c = 0; c < space_.dimension; ++c)
                members.tiles[i / lanes * space_.dimension + c][i % lanes] = point[c];
        }
    }

    void row(Index u, const Members& members, Event now, Word* bits) const override {
        const double sure = space_.surely_under(now.length), limit = space_.beyond(now.length);
        const auto count = Index(members.points.size());
        vectorised_to_avx2([&] {
            Lanes raw;
            for (Index i = 0; i < count; i += lanes) {
                space_.raw({&members.tiles[i / lanes * space_.dimension], nullptr}, u, raw);
                const uint32_t used = first_lanes(count - i);
                uint32_t near = used & lanes_where([&](size_t l) { return raw[l] < sure; });
                const uint32_t close = lanes_where([&](size_t l) { return raw[l] <= limit; });
                for_each_lane(used & close & ~near, [&](Index l) {
                    const Event edge =
                        Event::of_edge(space_.finish(raw[l]), u, members.points[i + l]);
                    near |= uint32_t{edge < now} << l;
                });
                bits[i >> 6] |= Word{near} << (i & 63);
            }
        });
    }

   private:
    template <size_t flat>
    void gather(Index a, Index b, double radius, Array<Keyed>& out) const {
        const double limit = space_.beyond(radius);
        const Box p = space_.box_of_point(a), q = space_.box_of_point(b);
        const auto enter = [&](Index step, Lanes&) {
            Lanes near{};
            tree_.raise_to_nearest<flat>(step, p, near);
            tree_.raise_to_nearest<flat>(step, q, near);
            return lanes_where([&](size_t l) { return near[l] <= limit; });
        };
        vectorised_to_avx2([&] {
            tree_.walk(enter, [&](const KdTree::Node& leaf) {
                Lanes from_a, from_b;
                space_.raw<flat>(space_.tile(leaf.begin / lanes), a, from_a);
                space_.raw<flat>(space_.tile(leaf.begin / lanes), b, from_b);
                const uint32_t near = lanes_where(
                    [&](size_t l) { return (from_a[l] <= limit) & (from_b[l] <= limit); });
                const size_t first = out.size();
                out.resize(first + lanes);
                Keyed* end = &out[first];
                for_each_lane(near & first_lanes(leaf.end - leaf.begin), [&](Index l) {
                    end->key = space_.finish_larger<flat>(from_a[l], from_b[l]);
                    end->item = leaf.begin + l;
                    end += (end->key <= radius) & (end->item != a) & (end->item != b);
                });
                out.resize(size_t(end - out.data()));
                return false;
            });
        });
    }

    const Space& space_;
    WideTree tree_;
};

}  // namespace graphmph
