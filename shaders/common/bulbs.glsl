#include "common/wide.glsl"

// The main cardioid and the period-2 bulb, which hold nine tenths of the set's area.
FUNCTION mask in_main_bulbs(Complex c) {
    lanes x = c.x - 0.25f, y2 = c.y * c.y, q = fma(x, x, y2);
    return q * (q + x) < 0.25f * y2 || fma(c.x + 1.0f, c.x + 1.0f, y2) < 0.0625f;
}
