// A fixed amount of plain iteration, for timing doubles against singles.

#include "common/wide.glsl"

__kernel void iterate(__global real *sink) {
    Complex c = constant_complex(-0.1f, get_global_id(0) * 1e-6f), z = c;
    for (int n = 0; n < 2048; n++) z = square_plus(z, c);
    sink[get_global_id(0)] = z.x;
}
