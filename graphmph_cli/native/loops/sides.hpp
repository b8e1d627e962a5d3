// Shows edges ab in the Euclidean plane to be regular, one side at a time. The line ab cuts the
// lune in two, and an early point in the disc on the diameter ab is joined to all of its own half.
// Any two such points are joined, so with one for each half the lune is connected at every grade
// (docs/proofs.md, Lemma 6). That is all that H1 asks. For H2, one point must serve both halves.
//
// Each test is linear in a, and leaves a margin, a share of |ab|^2, which outlasts every rounding.
#pragma once

#include "../rips/space.hpp"

namespace graphmph {

class SidesTest {
   public:
    SidesTest(const Space& space, bool needs_apex)
        : space_(space), needs_apex_(needs_apex), slack_(8 * (space.above(1) - 1) + 2e-13) {}

    // The early points near b that are tried for all its edges.
    std::vector<Index> apexes;

    void start(Index b) {
        b_ = b;
        apexes.clear();
    }

    void add(Index u) {
        if (apexes.size() == lanes) return;
        const Offset offset = offset_of(space_.point(u));
        xs_[apexes.size()] = offset.x;
        ys_[apexes.size()] = offset.y;
        apexes.push_back(u);
    }

    // Whether the apexes serve every point of the box.
    bool serves(Box box) const {
        const Offset low = offset_of(box.low), high = offset_of(box.high);
        const double x = (low.x + high.x) / 2, y = (low.y + high.y) / 2;
        const double wide = (high.x - low.x) / 2, tall = (high.y - low.y) / 2;
        const double margin = margin_of(space_.furthest<2>(box, space_.box_of_point(b_)));
        const Halves own = halves_where(apexes.size(), [&](size_t l) {
            const Offset u{xs_[l], ys_[l]};
            const auto least = [&, bound = u.square() + margin](double s, double t) {
                return s * x + t * y - std::abs(s) * wide - std::abs(t) * tall - bound;
            };
            return Leads{least(u.x, u.y), least(u.x + root_3 * u.y, u.y - root_3 * u.x),
                         least(u.x - root_3 * u.y, u.y + root_3 * u.x)};
        });
        const uint32_t used = first_lanes(Index(apexes.size()));
        if (needs_apex_) return own.left & own.right & used;
        return (own.left & used) && (own.right & used);
    }

    // Of the `open` lanes a, those that neither the apexes nor the `early` lanes serve. They become
    // apexes. `edge` holds their raw distances from b.
    uint32_t unserved(const Tile& tile, const Lanes& edge, uint32_t open, uint32_t early) {
        Lanes x, y, margin;
        for (Index l = 0; l < lanes; ++l) {
            x[l] = tile.coordinates[0][l] - space_.point(b_)[0];
            y[l] = tile.coordinates[1][l] - space_.point(b_)[1];
            margin[l] = margin_of(edge[l]);
        }
        Halves served{0, 0};
        for (size_t i = 0; i < apexes.size() && open; ++i) {
            const auto of_apex = [&, u = Offset{xs_[i], ys_[i]}](size_t l) {
                return leads(u, {x[l], y[l]}, margin[l]);
            };
            open &= ~completes(served, halves_where(lanes, of_apex));
        }
        for_each_lane(open, [&](Index a) {
            const Halves own = halves_where(lanes, [&, e = Offset{x[a], y[a]}](size_t l) {
                return leads({x[l], y[l]}, e, margin[a]);
            });
            const bool is_served = needs_apex_
                                       ? (own.left & own.right & early) != 0
                                       : ((own.left & early) || (served.left >> a & 1)) &&
                                             ((own.right & early) || (served.right >> a & 1));
            open &= ~(uint32_t{is_served} << a);
        });
        for_each_lane(open, [&](Index l) { add(tile.points[l]); });
        return open;
    }

   private:
    static constexpr double root_3 = 1.7320508075688772;

    // A point, as seen from b.
    struct Offset {
        double x, y;
        double square() const { return x * x + y * y; }
    };
    // u is in the disc if `inside` is positive, and is then joined to a half if its number is too.
    struct Leads {
        double inside, left, right;
    };
    struct Halves {
        uint32_t left, right;
    };

    Offset offset_of(const double* point) const {
        return {point[0] - space_.point(b_)[0], point[1] - space_.point(b_)[1]};
    }
    double margin_of(double raw) const { return slack_ * raw + Space::tiny; }

    // The lanes in which each half is served. There are `count` of them, or up to three more.
    template <class LeadsOf>
    static Halves halves_where(size_t count, LeadsOf leads_of) {
        const size_t padded = (count + 3) / 4 * 4;
        uint64_t both = 0;
#pragma GCC unroll 1
        for (size_t l = 0; l < padded; ++l) {
            const Leads lead = leads_of(l);
            const uint64_t inside = -uint64_t(lead.inside > 0) & lane_bits[l];
            both |= -uint64_t(lead.left > 0) & inside;
            both |= (-uint64_t(lead.right > 0) & inside) << 32;
        }
        return {uint32_t(both), uint32_t(both >> 32)};
    }

    static Leads leads(Offset u, Offset a, double margin) {
        const double depth = u.x * a.x + u.y * a.y - u.square() - margin;
        const double turn = root_3 * (a.x * u.y - a.y * u.x);
        return {depth, depth + turn, depth - turn};
    }

    // Adds one point's halves to those that are served, and returns where both now are.
    uint32_t completes(Halves& served, Halves own) const {
        served = needs_apex_ ? own : Halves{served.left | own.left, served.right | own.right};
        return served.left & served.right;
    }

    const Space& space_;
    bool needs_apex_;
    double slack_;
    Index b_ = none;
    Lanes xs_{}, ys_{};  // the offsets of the apexes
};

}  // namespace graphmph
