// From a sample to its colour. viewer/escape/coloring.py fills the Coloring, and repeats this in NumPy.

#include "common/wide.glsl"
#include "common/palette.glsl"

// In the order of COLORINGS in viewer/scene/look.py.
#define SMOOTH 0
#define DISTANCE 1
#define EQUALIZE 2
#define BANDS 3
#define LINEAR 4
#define RELATIVE 5
#define LOG 6

#define KNOTS 64  // quantiles of the smooth count, less `lowest`, in the fourth column of the palette table

STRUCT(Coloring) {
    int mode;
    int lowest;                // the least count in the picture
    int dither;
    float scale;               // what LINEAR, RELATIVE and LOG multiply by
    float speed, offset;
    float relief, light_x, light_y;
    float depth;               // −log2 of the samples' spacing, less whole turns of the palette
    float inside_r, inside_g, inside_b;
};

// A smooth wave from −1 to 1, with a period of `steps`. A power of two keeps it exact at any count.
FUNCTION float wave(int count, float fraction, int steps) {
    float phase = (to_float(count & (steps - 1)) + fraction) / to_float(steps);
    float t = 2.0f * fractional(phase) - 1.0f;
    return 4.0f * t * (fabs(t) - 1.0f);
}

// Deep pictures span anything from ten counts to a million. The square root serves the wide spans and the waves
// the narrow ones, and since neither looks at the view, no colour moves during a zoom. A wave fades where the
// samples are too far apart to show it.
FUNCTION float smooth_position(int count, float fraction, float steepness) {
    float level = larger(to_float(count) + fraction, 0.0f);
    float root = 0.14f * (sqrt(level + 2.0f) - 1.414f);
    float fast = 0.14f * wave(count, fraction, 32) * level / (level + 150.0f) / (1.0f + steepness);
    float slow = 0.13f * wave(count, fraction, 512) * level / (level + 3000.0f) / (1.0f + 0.1f * steepness);
    return root + fast + slow;
}

FUNCTION float rank_of(float level TABLE(vec4, palette)) {
    int below = 0;
    for (int span = KNOTS / 2; span > 0; span /= 2)
        if (fetch(palette, below + span).w <= level) below += span;
    float low = fetch(palette, below).w, high = fetch(palette, below + 1).w;
    return (to_float(below) + clamp((level - low) / larger(high - low, 1e-6f), 0.0f, 1.0f)) / to_float(KNOTS);
}

FUNCTION float position_of(Coloring c, int count, float fraction, float steepness TABLE(vec4, palette)) {
    if (c.mode == SMOOTH) return smooth_position(count, fraction, steepness);
    // The distance to the set is about 1 / steepness. Under half a sample it is mostly noise.
    if (c.mode == DISTANCE) return 0.085f * (c.depth - quick_log2(0.5f + 1.0f / larger(steepness, 1e-9f)));
    if (c.mode == EQUALIZE) return rank_of(to_float(count - c.lowest) + fraction WITH(palette));
    if (c.mode == BANDS) return to_float(count % 3600) / 24.0f;
    return c.scale * (c.mode == LOG ? quick_log2(to_float(count)) : to_float(count));
}

// The colour in sRGB.
FUNCTION vec3 color_of(Coloring c, int count, float fraction, float slope_x, float slope_y TABLE(vec4, palette)) {
    if (count == 0) return make_vec3(c.inside_r, c.inside_g, c.inside_b);
    float steepness = sqrt(slope_x * slope_x + slope_y * slope_y);
    float position = position_of(c, count, fraction, steepness WITH(palette)) * c.speed + c.offset;
    vec3 color = palette_at(c.mode < LINEAR ? fractional(position) : position WITH(palette));

    // Only the slope's direction lights it, so the relief is the same at any resolution. Within a sample of the
    // set the direction is noise, and an even shadow takes over, which draws the filaments.
    float closeness = steepness / (steepness + 3.0f);
    float facing = (slope_x * c.light_x + slope_y * c.light_y) / larger(steepness, 1e-18f) * (1.0f - closeness);
    float brightest = larger(color.x, larger(color.y, color.z));
    float shadow = c.relief * (0.8f * closeness * brightest + 0.2f * facing * (facing - 1.0f));
    float highlight = c.relief * 0.7f * larger(facing, 0.0f) * facing;
    // Shadows take more from the weaker channels, so they deepen a colour and do not grey it.
    color *= 1.0f - shadow * (1.0f + 1.5f * (brightest - color));
    return clamp(color + (1.0f - color) * color * highlight, 0.0f, 1.0f);
}
