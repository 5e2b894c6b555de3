// Reading the palette table. viewer/scene/palette.py makes it.

#define TABLE_STEPS 1024
#define KNOTS 64  // quantiles of the picture's smooth counts, in the table's fourth column

STRUCT(Rgb) { lanes r, g, b; };

FUNCTION lanes saturated(lanes x) { return smaller(larger(x, spread(0)), spread(1)); }

FUNCTION Rgb colors_at(lanes position TABLE(vec4, palette)) {
    lanes along = saturated(position) * to_real(TABLE_STEPS);
    lanes below = smaller(floor(along), spread(TABLE_STEPS - 1)), share = along - below;
    Rgb colors;
    FOR_EACH_LANE {
        int index = to_int(LANE(below));
        vec4 low = fetch(palette, index), color = low + (fetch(palette, index + 1) - low) * LANE(share);
        LANE(colors.r) = color.x;
        LANE(colors.g) = color.y;
        LANE(colors.b) = color.z;
    }
    return colors;
}

// The share of the picture whose smooth count is lower.
FUNCTION lanes ranks_of(lanes level TABLE(vec4, palette)) {
    lanes ranks;
    FOR_EACH_LANE {
        int below = 0;
        for (int span = KNOTS / 2; span > 0; span /= 2)
            if (fetch(palette, below + span).w <= LANE(level)) below += span;
        float low = fetch(palette, below).w, high = fetch(palette, below + 1).w;
        LANE(ranks) = to_real(below) + clamp((LANE(level) - low) / larger(high - low, 1e-6f), 0.0f, 1.0f);
    }
    return ranks / to_real(KNOTS);
}

// A 4×4 ordered dither, between 0 and 1. Unlike noise, it leaves a picture compressible.
FUNCTION lanes dither_at(int_lanes x, int_lanes y) {
    int_lanes both = x ^ y;
    return (to_lanes((both & 1) << 3 | (y & 1) << 2 | (both & 2) | (y & 2) >> 1) + 0.5f) / 16.0f;
}
