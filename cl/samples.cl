// Where an escape-time kernel's samples lie, and where their results go.

#include "common/field.glsl"

#if SHADED
typedef struct { uint count; float fraction, slope_x, slope_y; } Result;
#else
typedef struct { uint count; } Result;
#endif

// The lattice positions of LANES samples of the batch. Those past its end repeat the last.
FUNCTION Complex positions_from(Field f, int index, __global const int2 *corners) {
    uint area = f.block_width * f.block_height, number = f.first + index, block = number / area;
    int row = (number - block * area) / f.block_width, column = number - block * area - row * f.block_width;
    int2 corner = corners[block];
#if LANES > 1
    if (column + LANES <= f.block_width) {
        lanes along = LOAD(LANE_NUMBERS) + (real)column;
        return make_complex(corner.x + ((along + 0.5f) * f.block_step - 0.5f), spread(corner.y + within_block(f, row)));
    }
#endif
    Each x, y;
    for (int lane = 0; lane < LANES; lane++) {
        x.each[lane] = corner.x + within_block(f, column);
        y.each[lane] = corner.y + within_block(f, row);
        if (index + lane + 1 >= f.count || ++column < f.block_width) continue;
        column = 0;
        if (++row < f.block_height) continue;
        row = 0;
        corner = corners[++block];
    }
    return make_complex(x.all, y.all);
}

FUNCTION Result unescaped(bool proven_inside) {
    Result result = {0};
#if SHADED
    result.fraction = !proven_inside;
#endif
    return result;
}

// The result of one lane, whose ending began after n steps.
FUNCTION Result escaped(Field f, int n, const Ending *ending, int lane) {
    Result result = {n + (int)((const Each *)&ending->steps)->each[lane]};
#if SHADED
    result.fraction = ((const Each *)&ending->fraction)->each[lane];
    result.slope_x = ((const Each *)&ending->slope.x)->each[lane];
    result.slope_y = ((const Each *)&ending->slope.y)->each[lane];
#endif
    return result.count <= f.limit ? result : unescaped(false);
}
