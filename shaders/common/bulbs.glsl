#include "common/wide.glsl"

// The main cardioid and the period-2 bulb, which hold nine tenths of the set's area. A margin allows for a rounded c.
FUNCTION mask in_main_bulbs(Complex c, real margin) {
    lanes x = c.x - 0.25f, y2 = c.y * c.y, q = fma(x, x, y2);
    return q * (q + x) < 0.25f * y2 - margin || fma(c.x + 1.0f, c.x + 1.0f, y2) < 0.0625f - margin;
}

// Discs within the next largest bulbs, of periods 3 and 4. They hold half of what is left.
FUNCTION mask in_next_bulbs(Complex c) {
    return norm(make_complex(c.x + 0.1249f, magnitude(c.y) - 0.7439f)) < 0.0915f * 0.0915f ||
           norm(make_complex(c.x + 1.309f, c.y)) < 0.0582f * 0.0582f;
}
