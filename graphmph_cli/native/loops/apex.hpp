// Shows edges ab to be regular by an apex: an early point u that is joined to all of the lune,
// which is then a cone at every grade. The positions of a, b and u alone prove that
//
//  - in Euclidean space, if u sees ab at more than 150 degrees (docs/proofs.md, Lemma 6);
//  - where the distance is the largest of some linear forms, if u is between a and b in each
//    (Lemma 7).
//
// Each test leaves a margin, a share of the edge's length, which outlasts every rounding.
#pragma once

#include "../rips/space.hpp"

namespace graphmph {

template <size_t flat>
class ApexTest {
   public:
    // It takes what SidesTest does, but an apex serves every degree.
    ApexTest(const Space& space, bool)
        : space_(space),
          dimension_(space.dimension),
          is_euclidean_(space.with_norm([](auto norm) { return norm.is_euclidean; })),
          slack_(8 * (space.above(1) - 1) + 1e-13 * double(space.dimension)),
          forms_(space.with_norm([&](auto norm) { return norm.linear_forms(space.dimension); })),
          centre_(space.dimension) {}

    // The early points near b that are tried for all its edges.
    std::vector<Index> apexes;

    void start(Index b) {
        b_ = b;
        apexes.clear();
        of_use_.fill(~uint32_t{0});
    }

    void add(Index u) {
        if (apexes.size() == lanes * most_tiles) return;
        const size_t width = dimension_ + 2, lane = apexes.size() % lanes;
        const size_t first = apexes.size() / lanes * width;
        if (tiles_.size() == first) tiles_.resize(first + width, Lanes{});
        tiles_[first][lane] = space_.raw(u, b_);
        tiles_[first + 1][lane] = std::sqrt(tiles_[first][lane]);
        for (size_t c = 0; c < dimension_; ++c) tiles_[first + 2 + c][lane] = space_.point(u)[c];
        apexes.push_back(u);
    }

    // Of the `open` lanes a, those that neither an apex nor another of them serves. They become
    // apexes. `edge` holds their raw distances from b.
    uint32_t unserved(const Tile& tile, const Lanes& edge, uint32_t open, uint32_t) {
        for (size_t first = 0; first < apexes.size(); first += lanes) {
            const Lanes& raws = tiles_[first / lanes * (dimension_ + 2)];
            uint32_t left = of_use_[first / lanes] & first_lanes(Index(apexes.size() - first));
            for (; left && open; left &= left - 1) {
                const Index l = __builtin_ctz(left);
                open &= ~served_by(apexes[first + l], raws[l], tile, edge);
            }
        }
        of_use_.fill(~uint32_t{0});
        for_each_lane(open, [&](Index l) {
            if (open & ~(uint32_t{1} << l)) open &= ~served_by(tile.points[l], edge[l], tile, edge);
        });
        for_each_lane(open, [&](Index l) { add(tile.points[l]); });
        return open;
    }

    // Whether one of the apexes serves every point of the box.
    bool serves(Box box) {
        of_use_.fill(~uint32_t{0});
        if (apexes.empty()) return false;
        const Box b = space_.box_of_point(b_);
        const double margin = slack_ * space_.furthest<flat>(box, b) + Space::tiny;
        if (!flat && !is_euclidean_)
            return std::any_of(apexes.begin(), apexes.end(),
                               [&](Index u) { return is_between(u, box, margin); });
        for (size_t c = 0; c < (flat ? flat : dimension_); ++c)
            centre_[c] = (box.low[c] + box.high[c]) / 2;
        const Box centre{centre_.data(), centre_.data()};
        // -p.q - sqrt(3) |p x q| changes by at most 2 |q| for each unit that a moves.
        const double spread = 2 * std::sqrt(space_.furthest<flat>(box, centre));
        const double edge = space_.furthest<flat>(centre, b);
        // The spread may take nearly all of -p.q. What is left must then outlast the rounding of
        // |p x q|, which is coarse where a, u and b are nearly on a line.
        const double error = 1e-14 * double(dimension_) * edge;
        if (spread * spread > 4 * edge) return false;  // b is in the box, or next to it
        for (size_t first = 0; first < apexes.size(); first += lanes) {
            const Lanes* const own = &tiles_[first / lanes * (dimension_ + 2)];
            Lanes from_u{};
            space_.raise_to_furthest<flat>({own + 2, nullptr}, centre, from_u);
            const uint32_t wide = lanes_where([&](size_t l) {
                return is_wide(from_u[l], own[0][l], edge, margin + spread * own[1][l], error);
            });
            if (wide & first_lanes(Index(apexes.size() - first))) return true;
            of_use_[first / lanes] = lanes_where([&](size_t l) {
                return is_wide(from_u[l], own[0][l], edge, -spread * own[1][l], 0);
            });
        }
        return false;
    }

   private:
    static constexpr size_t most_tiles = 3;

    // The lanes a that u serves, which is at this raw distance from b.
    uint32_t served_by(Index u, double raw, const Tile& tile, const Lanes& edge) const {
        Lanes other;
        if (flat || is_euclidean_) {
            space_.raw<flat>(tile, u, other);
            return lanes_where(
                [&](size_t l) { return is_wide(other[l], raw, edge[l], slack_ * edge[l], 0); });
        }
        uint32_t mask = forms_.empty() ? 0 : ~uint32_t{0};
        for (size_t f = 0; f < forms_.size() && mask; f += dimension_) {
            const double lead = lead_of(u, f), sign = lead < 0 ? -1 : 1;
            other.fill(0);
            for (size_t c = 0; c < dimension_; ++c) {
                const double weight = sign * forms_[f + c], own = space_.point(u)[c];
                for (Index l = 0; l < lanes; ++l)
                    other[l] += weight * (tile.coordinates[c][l] - own);
            }
            mask &= lanes_where([&](size_t l) {
                return Space::smaller(other[l], sign * lead) > slack_ * edge[l] + Space::tiny;
            });
        }
        return mask;
    }

    // With p = a - u and q = b - u, the angle is above 150 degrees if -p.q > sqrt(3) |p x q|. The
    // arguments are the squares of p, q and a - b; how much more is asked of -p.q; and how much
    // less is trusted of it in |p x q|^2 = |p|^2 |q|^2 - (p.q)^2.
    static bool is_wide(double p, double q, double edge, double more, double error) {
        const double lead = (edge - p - q) / 2, spare = lead - more;
        return (spare > 0) & (spare * spare > 3 * (p * q - lead * (lead - error)) + Space::tiny);
    }

    double lead_of(Index u, size_t form) const {
        double lead = 0;
        for (size_t c = 0; c < dimension_; ++c)
            lead += forms_[form + c] * (space_.point(u)[c] - space_.point(b_)[c]);
        return lead;
    }

    bool is_between(Index u, Box box, double margin) const {
        for (size_t f = 0; f < forms_.size(); f += dimension_) {
            const double lead = lead_of(u, f), sign = lead < 0 ? -1 : 1;
            double least = 0;
            for (size_t c = 0; c < dimension_; ++c) {
                const double weight = sign * forms_[f + c];
                least += weight * ((weight < 0 ? box.high : box.low)[c] - space_.point(u)[c]);
            }
            if (!(std::min(least, sign * lead) > margin)) return false;
        }
        return !forms_.empty();
    }

    const Space& space_;
    size_t dimension_;
    bool is_euclidean_;
    double slack_;
    std::vector<double> forms_, centre_;
    Index b_ = none;
    // For each tile of apexes: their raw distances and distances from b, and their coordinates.
    std::vector<Lanes> tiles_;
    std::array<uint32_t, most_tiles> of_use_{};  // those that may serve some point of the last box
};

}  // namespace graphmph
