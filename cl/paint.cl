// Colour pixels, each from the average in linear light of its `depth` samples.

#include "samples.cl"
#include "common/color.glsl"

#if BYTES == 1
typedef uchar Channel;
#else
typedef ushort Channel;
#endif

typedef union { int_lanes all; int each[LANES]; } EachInt;

// To six digits, by Taylor's series about the nearest whole power.
FUNCTION lanes power(lanes base, float exponent) {
    lanes wanted = exponent * quick_log2(base), whole = floor(wanted + 0.5f), t = (wanted - whole) * M_LN2_F;
    return power_of_two(whole) * (1 + t * (1 + t * (1 / 2.0f + t * (1 / 6.0f + t * (1 / 24.0f + t * (1 / 120.0f))))));
}

FUNCTION lanes to_linear(lanes c) { return c <= 0.04045f ? c * (1 / 12.92f) : power((c + 0.055f) * (1 / 1.055f), 2.4f); }
FUNCTION lanes to_srgb(lanes c) { return c <= 0.0031308f ? c * 12.92f : 1.055f * power(c, 1 / 2.4f) - 0.055f; }

// Of samples `stride` apart. Lanes past `count` repeat the last.
FUNCTION Rgb colors_of(Coloring c, __global const Result *samples, int stride, int count, __global const vec4 *palette) {
    EachInt counts;
    lanes fraction = 0;
    Complex slope = constant_complex(0, 0);
    FOR_EACH_LANE {
        Result sample = samples[min(lane, count - 1) * stride];
        counts.each[lane] = sample.count;
#if SHADED
        LANE(fraction) = sample.fraction, LANE(slope.x) = sample.slope_x, LANE(slope.y) = sample.slope_y;
#endif
    }
    return color_of(c, counts.all, fraction, slope, palette);
}

FUNCTION Rgb average_of(Coloring c, __global const Result *samples, int depth, int count, __global const vec4 *palette) {
    Rgb sum = {0, 0, 0};
    for (int k = 0; k < depth; k++) {
        Rgb color = colors_of(c, samples + k, depth, count, palette);
        if (depth == 1) return color;
        sum.r += to_linear(color.r);
        if (CHANNELS == 3) sum.g += to_linear(color.g), sum.b += to_linear(color.b);
    }
    return (Rgb){to_srgb(sum.r / depth), to_srgb(sum.g / depth), to_srgb(sum.b / depth)};
}

// A work item takes `span` pixels in a row. They are numbered from `first` in a picture `width` wide.
__kernel void paint(Coloring c, int first, int count, int width, int depth, int span, __global const Result *samples,
                    __global const vec4 *palette, __global Channel *pixels) {
    int start = get_global_id(0) * span;
    for (int pixel = start; pixel < min(start + span, count); pixel += LANES) {
        Rgb color = average_of(c, samples + pixel * depth, depth, count - pixel, palette);
        int_lanes x = (first + pixel) % width + CONVERT(int, LOAD(LANE_NUMBERS));
        int_lanes y = (first + pixel) / width + (x >= width ? (int_lanes)1 : (int_lanes)0);
        lanes rounding = c.dither && depth == 1 ? dither_at(x >= width ? x - width : x, y) : spread(0.5f), top = (Channel)(-1);
        EachInt r = {CONVERT(int, color.r * top + rounding)}, g = {CONVERT(int, color.g * top + rounding)};
        EachInt b = {CONVERT(int, color.b * top + rounding)};
        for (int lane = 0; lane < min(LANES, count - pixel); lane++) {
            __global Channel *own = pixels + CHANNELS * (pixel + lane);
            own[0] = r.each[lane];
            if (CHANNELS == 3) own[1] = g.each[lane], own[2] = b.each[lane];
        }
    }
}
