// A finite metric space: points with a metric, or a matrix. Points are numbered in tree order.
//
// Hot loops work with raw distances (for the Euclidean metric, squares), in vector lanes. They
// only rule pairs out, with a margin; whatever is close is decided on finished distances.
#pragma once

#include <array>
#include <cstring>

#include "../support/gather.hpp"
#include "../support/simd.hpp"
#include "kd_tree.hpp"
#include "metrics.hpp"
#include "rounding.hpp"

namespace graphmph {

struct alignas(64) Lanes {
    double at[lanes];
    double& operator[](size_t lane) { return at[lane]; }
    const double& operator[](size_t lane) const { return at[lane]; }
    void fill(double value) { std::fill_n(at, lanes, value); }
};

// One point in each lane. Unused lanes repeat a point.
struct Tile {
    const Lanes* coordinates;
    const Index* points;
};

class Space {
   public:
    // `data` has a row of `width` numbers for each point. A matrix is not copied.
    Space(Context& context, const double* data, size_t size, size_t width, Metric metric,
          bool rounded)
        : size(static_cast<Index>(size)),
          dimension(metric == Metric::matrix ? 0 : width),
          metric(metric),
          order(tabulate(context, size, [](size_t i) { return Index(i); })),
          norm_(with_metric(metric, [](auto kind) { return kind.norm; })),
          matrix_(data),
          rounding_(rounded && dimension ? &Rounding::instance() : nullptr),
          margin_(rounding_   ? 3e-6
                  : dimension ? float_margin
                              : 0) {
        points_ = tabulate(context, size * dimension, [=](size_t i) { return data[i]; });
        if (dimension) tree = KdTree(context, points_.data(), dimension, order);
        members_ = tabulate(context, tiles() * lanes,
                            [=](size_t i) { return Index(std::min(i, size - 1)); });
        tiles_.resize(tiles() * dimension);
        context.ranges(tiles(), 4096, [&](size_t t, size_t end, size_t) {
            for (; t < end; ++t) pack(&members_[t * lanes], &tiles_.data()[t * dimension]);
        });
    }

    static constexpr double float_margin = 4e-15, tiny = 1e-280;

    size_t tiles() const { return (static_cast<size_t>(size) + lanes - 1) / lanes; }
    Tile tile(size_t t) const { return {tiles_.data() + t * dimension, &members_[t * lanes]}; }
    Index lanes_in(size_t t) const { return std::min(lanes, size - Index(t) * lanes); }
    const double* point(Index i) const { return points_.data() + i * dimension; }

    Tile pack(const Index* members, Lanes* coordinates) const {
        for (size_t c = 0; c < dimension; ++c)
            for (Index l = 0; l < lanes; ++l) coordinates[c][l] = point(members[l])[c];
        return {coordinates, members};
    }

    // Calls use(norm), with one of the norms of metrics.hpp.
    // A `flat` other than 0 promises a Euclidean space of that dimension.
    template <size_t flat = 0, class Use>
    auto with_norm(Use use) const {
        if constexpr (flat > 0) {
            return use(SquaredL2Norm());
        } else {
            return graphmph::with_norm(norm_, use);
        }
    }

    // Calls use(flat), with the `flat` that this space may promise, as a constant.
    template <class Use>
    auto with_flatness(Use use) const {
        const size_t flat = metric == Metric::euclidean ? dimension : 0;
        return flat == 2   ? use(std::integral_constant<size_t, 2>())
               : flat == 3 ? use(std::integral_constant<size_t, 3>())
                           : use(std::integral_constant<size_t, 0>());
    }

    Box box_of_point(Index i) const { return {point(i), point(i)}; }
    Box box_of_node(Index node) const { return {tree.low(node), tree.high(node)}; }

    // Bounds on the raw distances between two boxes. They hold after rounding, which is monotone.
    template <size_t flat>
    double nearest(Box a, Box b) const {
        return over_axes<flat>(
            [=](size_t c) { return positive(larger(a.low[c] - b.high[c], b.low[c] - a.high[c])); });
    }
    template <size_t flat>
    double furthest(Box a, Box b) const {
        return over_axes<flat>(
            [=](size_t c) { return larger(a.high[c] - b.low[c], b.high[c] - a.low[c]); });
    }

    // Raise each lane of `bound` to that point's raw distance from a box, if that is more.
    template <size_t flat>
    void raise_to_nearest(const Tile& tile, Box box, Lanes& bound) const {
        raise<flat>(tile, bound, [=](size_t c, double x) {
            return larger(larger(box.low[c] - x, x - box.high[c]), 0);
        });
    }
    template <size_t flat>
    void raise_to_furthest(const Tile& tile, Box box, Lanes& bound) const {
        raise<flat>(tile, bound,
                    [=](size_t c, double x) { return larger(box.high[c] - x, x - box.low[c]); });
    }

    double raw(Index i, Index j) const {
        if (!dimension) return matrix_[static_cast<size_t>(i) * size + j];
        return with_norm([&](auto norm) {
            double total = 0;
            for (size_t c = 0; c < dimension; ++c)
                total = norm.step(total, point(i)[c] - point(j)[c]);
            return total;
        });
    }

    // The raw distance from w to each lane. Call it from inside `vectorised`.
    template <size_t flat = 0>
    void raw(const Tile& tile, Index w, Lanes& out) const {
        if constexpr (flat > 0) {
            double p[flat];
            std::copy_n(point(w), flat, p);
            for (Index l = 0; l < lanes; ++l) {
                double total = 0;
                for (size_t c = 0; c < flat; ++c)
                    total += (tile.coordinates[c][l] - p[c]) * (tile.coordinates[c][l] - p[c]);
                out[l] = total;
            }
            return;
        }
        if (!dimension) {
            const double* row = matrix_ + static_cast<size_t>(w) * size;
            for (Index l = 0; l < lanes; ++l) out[l] = row[tile.points[l]];
            return;
        }
        with_norm([&](auto norm) {
            Lanes total{};
            const double* p = point(w);
            for (size_t c = 0; c < dimension; ++c)
                for (Index l = 0; l < lanes; ++l)
                    total[l] = norm.step(total[l], tile.coordinates[c][l] - p[c]);
            out = total;
        });
    }

    double finish(double raw) const {
        const double distance = unrounded(raw);
        return rounding_ ? (*rounding_)(distance) : distance;
    }
    void finish(Lanes& raw) const {
        with_metric(metric, [&](auto kind) {
            for (Index l = 0; l < lanes; ++l) raw[l] = kind.from_raw(raw[l]);
        });
        for (Index l = 0; rounding_ && l < lanes; ++l) raw[l] = (*rounding_)(raw[l]);
    }
    template <size_t flat = 0>
    double finish_larger(double a, double b) const {
        if (rounding_) return larger(finish(a), finish(b));
        return flat ? std::sqrt(larger(a, b)) : unrounded(larger(a, b));
    }
    double distance(Index i, Index j) const { return finish(raw(i, j)); }

    // Any raw distance above this one finishes strictly further than `raw` does.
    double above(double raw) const { return raw * (1 + margin_) + (dimension ? tiny : 0); }
    // Any raw distance under this one finishes strictly nearer than `raw` does.
    double under(double raw) const { return raw * (1 - margin_) - (dimension ? tiny : 0); }
    // Any raw distance above this one finishes beyond `distance`.
    double beyond(double distance) const { return above(to_raw(distance)); }
    // Any raw distance under this one finishes strictly nearer than `distance`.
    double surely_under(double distance) const { return under(to_raw(distance)); }
    // Any raw distance up to this one finishes within `distance`.
    double within(double distance) const {
        if (!dimension || distance <= 0) return distance;
        return to_raw(distance) * (1 - float_margin) - tiny;
    }
    // No raw distance from this one up finishes nearer than the result.
    double at_least(double raw) const { return unrounded(raw) * (rounding_ ? 1 - margin_ : 1); }

    // Whether `finish` keeps the order of raw distances that are in or near this range.
    bool is_monotone(double low, double high) const {
        return !rounding_ || rounding_->decimals(unrounded(low * (1 - margin_))) ==
                                 rounding_->decimals(unrounded(above(high)));
    }

    static double larger(double a, double b) { return a > b ? a : b; }
    // Not larger(a, 0), which GCC makes a branch that is hard to predict.
    static double positive(double a) { return (a + std::fabs(a)) / 2; }
    static double smaller(double a, double b) { return a < b ? a : b; }

    const Index size;
    const size_t dimension;  // 0 for a matrix
    const Metric metric;
    Array<Index> order;  // the caller's number for each point
    KdTree tree;

   private:
    template <size_t flat, class Gap>
    double over_axes(Gap gap) const {
        return with_norm<flat>([&](auto norm) {
            double total = 0;
            for (size_t c = 0; c < (flat ? flat : dimension); ++c) {
                total = norm.step(total, gap(c));
                // A sum in order gains little from vectors, and this keeps them out of each copy.
                if constexpr (flat == 0) asm("");
            }
            return total;
        });
    }

    template <size_t flat, class Gap>
    void raise(const Tile& tile, Lanes& bound, Gap gap) const {
        with_norm<flat>([&](auto norm) {
            Lanes total{};
            for (size_t c = 0; c < (flat ? flat : dimension); ++c)
                for (Index l = 0; l < lanes; ++l)
                    total[l] = norm.step(total[l], gap(c, tile.coordinates[c][l]));
            for (Index l = 0; l < lanes; ++l) bound[l] = larger(bound[l], total[l]);
        });
    }

    double unrounded(double raw) const {
        return with_metric(metric, [=](auto kind) { return kind.from_raw(raw); });
    }
    double to_raw(double distance) const {
        return with_metric(metric, [=](auto kind) { return kind.to_raw(distance); });
    }

    Norm norm_;
    const double* matrix_;
    const Rounding* rounding_;
    double margin_;
    Array<double> points_;
    Array<Index> members_;
    Array<Lanes> tiles_;
};

// A table, because GCC does not vectorise a shift by the loop's counter.
inline constexpr auto lane_bits = [] {
    std::array<uint64_t, lanes> bits{};
    for (size_t l = 0; l < lanes; ++l) bits[l] = uint64_t{1} << l;
    return bits;
}();

// A bit for each lane in which test(lane) holds. Call it from inside `vectorised`.
template <class Test>
uint32_t lanes_where(Test test) {
    uint64_t mask = 0;
#pragma GCC unroll 1
    for (size_t l = 0; l < lanes; ++l) mask |= -static_cast<uint64_t>(test(l)) & lane_bits[l];
    return static_cast<uint32_t>(mask);
}

template <class Take>
void for_each_lane(uint32_t mask, Take take) {
    for (; mask; mask &= mask - 1) take(static_cast<Index>(__builtin_ctz(mask)));
}

// One of these lanes, which are some, with nearly the least of the costs, which are not negative.
// The lane takes the place of a cost's last five bits, so that no step depends on a branch.
inline Index cheapest(const Lanes& costs, uint32_t mask) {
    uint64_t best = UINT64_MAX;
    for_each_lane(mask, [&](Index l) {
        uint64_t bits;
        std::memcpy(&bits, &costs[l], sizeof bits);
        best = std::min(best, bits / lanes * lanes + l);
    });
    return Index(best % lanes);
}

inline uint32_t first_lanes(Index count) {
    return count >= lanes ? ~uint32_t{0} : (uint32_t{1} << std::max(count, 0)) - 1;
}

// An edge of a Rips graph.
struct RipsEdge {
    double length;
    Index u, v;
};

}  // namespace graphmph
