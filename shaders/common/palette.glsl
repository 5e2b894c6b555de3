// The palette table and the sRGB curve, for escape time and the Buddhabrot alike.

#define TABLE_STEPS 1024  // as in viewer/scene/palette.py

FUNCTION vec3 palette_at(float position TABLE(vec4, palette)) {
    float along = clamp(position, 0.0f, 1.0f) * to_float(TABLE_STEPS);
    int below = smaller(to_int(along), TABLE_STEPS - 1);
    vec3 low = fetch(palette, below).xyz, high = fetch(palette, below + 1).xyz;
    return low + (high - low) * (along - to_float(below));
}

// A 4×4 ordered dither, between 0 and 1. Unlike noise, it leaves a picture compressible.
FUNCTION float dither_at(int x, int y) {
    int both = x ^ y;
    return (to_float((both & 1) << 3 | (y & 1) << 2 | (both & 2) | (y & 2) >> 1) + 0.5f) / 16.0f;
}
