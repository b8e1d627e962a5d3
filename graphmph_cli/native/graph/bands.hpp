// Merge heights on several threads, for any graph: each thread finds those in one band.
#pragma once

#include "../support/sharing.hpp"
#include "dendrogram.hpp"

namespace graphmph {

struct EdgeAtHeight {
    double height;
    Index u, v;
};

// The heights x with low < x <= high. The lowest band has no `low`, and takes minus infinity too.
struct Band {
    double low, high;
    uint8_t number;  // from 0 for the lowest
    bool is_highest;
};

// Cuts the heights into a band for each thread, with equal shares of the edges.
template <class Edges>
std::vector<Band> bands_of(size_t edges, Edges edge, size_t threads) {
    const size_t count = std::min({threads, edges / 16384 + 1, size_t{4}});
    std::vector<double> sample(count > 1 ? 1024 : 0);
    for (size_t i = 0; i < sample.size(); ++i) sample[i] = edge(scramble(i + 1) % edges).height;
    std::sort(sample.begin(), sample.end());
    std::vector<Band> bands{{-infinity, infinity, 0, true}};
    for (size_t k = 1; k < count; ++k) {
        const double cut = sample[k * sample.size() / count];
        bands.back().high = cut;
        bands.back().is_highest = false;
        bands.push_back({cut, infinity, static_cast<uint8_t>(k), true});
    }
    return bands;
}

// Fills in those of `heights` that lie in the band; in the highest, also those that are `never`.
// The others leave their number in `finders` for each.
//
// Edges above the band change none of them. Nor does raising the edges below it to its low end,
// which flattens that part of the dendrogram into a union-find. An edge whose height a lower band
// has found joins nothing new there, and is skipped. So a band that falls behind has less to do,
// and none ever waits.
template <class Edges>
void sweep_band(Context& context, size_t vertices, size_t edges, Edges edge, Band band,
                double* heights, uint8_t* finders) {
    struct Merge {
        double height;
        Index u, v;
        size_t edge;
    };
    constexpr size_t batch = 1024, ahead = 8;
    Array<Merge> merges(batch + 2 * ahead, Merge{0, 0, 0, 0});
    Dendrogram dendrogram(vertices);
    for (size_t first = 0; first < edges; first += batch) {
        context.step(first, edges);
        size_t count = 0;
        for (size_t i = first; i < std::min(first + batch, edges); ++i) {
            const auto [x, u, v] = edge(i);
            merges[count] = {std::max(x, band.low), u, v, i};
            count += x <= band.high;
        }
        if (band.number) {
            for (size_t i = 0, all = std::exchange(count, 0); i < all; ++i) {
                const bool is_open = load_relaxed(finders[merges[i].edge]) >= band.number;
                merges[count] = merges[i];
                count += is_open;
            }
        }
        for (size_t i = 0; i < count; ++i) {
            dendrogram.prefetch(merges[i + 2 * ahead].u);
            dendrogram.prefetch(merges[i + 2 * ahead].v);
            dendrogram.prefetch_parent(merges[i + ahead].u);
            dendrogram.prefetch_parent(merges[i + ahead].v);
            merges[i].height = dendrogram.merge(merges[i].u, merges[i].v, merges[i].height);
        }
        double unused;
        uint8_t unread;
        for (size_t i = 0; i < count; ++i) {
            const double height = merges[i].height;
            const bool is_never = std::isnan(height);
            const bool is_ours =
                (is_never & band.is_highest) | (!is_never & !band.number) | (height > band.low);
            double* const places[] = {&unused, heights + merges[i].edge};
            uint8_t* const marks[] = {&unread, finders + merges[i].edge};
            *places[is_ours] = height;
            if (!band.is_highest) store_relaxed(*marks[is_ours], band.number);
        }
    }
}

// The merge heights of the edges edge(i), i < count, as `sweep` defines them.
template <class Edges>
Array<double> heights_by_bands(Context& context, size_t vertices, size_t count, Edges edge) {
    const std::vector<Band> bands = bands_of(count, edge, context.threads());
    Array<double> heights(count);
    Array<uint8_t> finders(count, UINT8_MAX);
    touch(context, heights);
    context.parallel(bands.size(), [&](size_t band, size_t) {
        sweep_band(context, vertices, count, edge, bands[band], heights.data(), finders.data());
    });
    return heights;
}

}  // namespace graphmph
