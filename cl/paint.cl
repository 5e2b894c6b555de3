// Colour pixels, each from the average in linear light of its `depth` samples.

#include "samples.cl"
#include "common/color.glsl"

#if BYTES == 1
typedef uchar Channel;
#else
typedef ushort Channel;
#endif

FUNCTION vec3 power(vec3 base, float exponent) { return native_exp2(exponent * native_log2(base)); }

FUNCTION vec3 to_linear(vec3 c) { return c <= 0.04045f ? c / 12.92f : power((c + 0.055f) / 1.055f, 2.4f); }

FUNCTION vec3 to_srgb(vec3 c) { return c <= 0.0031308f ? c * 12.92f : 1.055f * power(c, 1.0f / 2.4f) - 0.055f; }

FUNCTION vec3 color_of_sample(Coloring c, Result sample, __global const vec4 *palette) {
#if SHADED
    return color_of(c, sample.count, sample.fraction, sample.slope_x, sample.slope_y, palette);
#else
    return color_of(c, sample.count, 0, 0, 0, palette);
#endif
}

// A work item takes `span` pixels in a row.
__kernel void paint(Coloring c, int first, int count, int width, int depth, int span, __global const Result *samples,
                    __global const vec4 *palette, __global Channel *pixels) {
    int start = get_global_id(0) * span, x = (first + start) % width, y = (first + start) / width;
    for (int pixel = start; pixel < min(start + span, count); pixel++) {
        __global const Result *own = samples + pixel * depth;
        vec3 color = 0;
        for (int k = 0; k < depth; k++) {
            vec3 one = color_of_sample(c, own[k], palette);
            color += depth > 1 ? to_linear(one) : one;
        }
        if (depth > 1) color = to_srgb(color / (float)depth);
        color = color * (float)(Channel)(-1) + (c.dither ? dither_at(x, y) : 0.5f);
        pixels[CHANNELS * pixel] = (Channel)color.x;
#if CHANNELS == 3
        pixels[3 * pixel + 1] = (Channel)color.y;
        pixels[3 * pixel + 2] = (Channel)color.z;
#endif
        if (++x == width) x = 0, y++;
    }
}
