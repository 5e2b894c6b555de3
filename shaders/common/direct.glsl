// z ← z² + c in plain numbers, for views that they can resolve.

#include "common/field.glsl"
#include "common/bulbs.glsl"

FUNCTION lanes plain_spacing(Field f) { return f.spacing * power_of_two(spread(f.spacing_e)); }

FUNCTION Complex point_at(Field f, Complex position) {
    Complex offset = scaled(offset_at(f, position), power_of_two(spread(f.spacing_e)));
    return plus(constant_complex(f.anchor_x, f.anchor_y), offset);
}

#if JULIA
FUNCTION Complex parameter(Field f, Complex point) { return constant_complex(f.julia_x, f.julia_y); }
FUNCTION lanes derivative_unit(Field f) { return spread(0); }
FUNCTION mask surely_inside(Complex point) { return NO; }
FUNCTION Complex first_z(Field f, Complex point) { return square_plus(point, parameter(f, point)); }
FUNCTION Complex first_dz(Field f, Complex point) { return scaled(point, 2.0f * plain_spacing(f)); }
#else
FUNCTION Complex parameter(Field f, Complex point) { return point; }
FUNCTION lanes derivative_unit(Field f) { return plain_spacing(f); }
FUNCTION mask surely_inside(Complex point) { return in_main_bulbs(point); }
FUNCTION Complex first_z(Field f, Complex point) { return point; }
FUNCTION Complex first_dz(Field f, Complex point) { return make_complex(plain_spacing(f), spread(0)); }
#endif

// Brent's method: an orbit that comes back to a point kept from earlier has fallen into a cycle.
FUNCTION mask has_returned(Field f, Complex z, Complex kept) {
    return magnitude(z.x - kept.x) + magnitude(z.y - kept.y) <= f.cycle_tolerance;
}

// Whether the steps from `before` to `after` passed a power of two, where a new point is kept.
FUNCTION bool time_to_keep(int before, int after) { return (before ^ after) > before; }

#if LANES == 1
FUNCTION Orbit start(Field f, Complex position) {
    Complex point = point_at(f, position);
    Orbit o;
    o.z = make_wide(first_z(f, point), 0.0f);
    o.dz = make_wide(first_dz(f, point), 0.0f);
    o.watch = o.z;
    o.n = 1;
    o.m = 0;
    o.fate = surely_inside(point) ? INSIDE : RUNNING;
    return o;
}

FUNCTION Orbit advance(Field f, Complex position, Orbit o, int trips TABLE(real4, orbit) TABLE(real4, skips)) {
    Complex c = parameter(f, point_at(f, position));
    lanes unit = derivative_unit(f);
    for (; trips > 0 && o.fate == RUNNING; trips--) {
        int before = o.n;
        for (; o.n < before + TRIP_STEPS && norm(o.z.v) <= f.radius2; o.n++) {
            if (SHADED == 1) o.dz.v = derivative_step(o.z.v, o.dz.v, unit);
            o.z.v = square_plus(o.z.v, c);
        }
        o.dz.v = capped(o.dz.v);
        if (norm(o.z.v) > f.radius2) o.fate = ESCAPING;
        else if (has_returned(f, o.z.v, o.watch.v)) o.fate = INSIDE;
        else if (o.n >= f.limit) o.fate = UNDECIDED;
        if (time_to_keep(before, o.n)) o.watch = o.z;
    }
    return o;
}

FUNCTION Ending conclude(Field f, Complex position, Orbit o) {
    Complex c = parameter(f, point_at(f, position));
    return finish(f, o.z.v, o.dz.v, c, derivative_unit(f), o.fate == ESCAPING, LAST_STEPS);
}
#endif
