// The Buddhabrot in the CPU shape: a work item is a core, with a histogram of its own unless SHARED.
//
// Most orbits end within FIRST_STEPS, and are drawn on the spot. The others join a list that is tested a trip
// at a time, and then, if they are to be drawn, a list that is replayed. Both are topped up as they empty, so the
// vectors stay full.

#include "buddhabrot.cl"

#define FIRST_STEPS 7  // more spares listing samples; fewer spares lanes that have nothing to draw
#define TRIP_STEPS 16
#define CLAIM 1024     // samples taken at once
#define FULL 128       // a list is worked on once it is this long
#define ROOM (4 * (FULL + LANES) + FULL)

typedef struct {
    real cx[ROOM], cy[ROOM], x[ROOM], y[ROOM], kept_x[ROOM], kept_y[ROOM];
    WORD n[ROOM];  // testing: the steps taken since the first ones. Drawing: the steps left
    uint weight[ROOM];
    int plane_start[ROOM];
    int length;
} List;

typedef struct { List testing, drawing; uint next, end; } Core;
typedef struct { __global uint *low, *high; int size; } Histogram;

typedef union { int_lanes all; int each[LANES]; } EachInt;
typedef union { mask all; WORD each[LANES]; } EachWord;

#define LOAD_PAIR(list, x, y, at) ((Pair){LOAD((list)->x + (at)), LOAD((list)->y + (at))})

FUNCTION void deposit(Histogram histogram, mask hit, int_lanes counters, uint_lanes weights) {
    if (!any_lane(hit)) return;
    EachInt weight = {REINTERPRET(int, weights)}, counter = {counters};
    if (SHARED || WEIGHTED) {
        for (uint hits = lane_bits(hit); hits;) {
            int lane = highest_bit(hits);
            hits ^= 1u << lane;
            uint amount = weight.each[lane];
            if (SHARED) add_atomically(histogram.low, histogram.high, counter.each[lane], amount);
            else if ((histogram.low[counter.each[lane]] += amount) < amount) atomic_inc(histogram.high + counter.each[lane]);
        }
        return;
    }
    // A miss goes to a spare counter past the end, which costs less than a branch.
    counter.all = CONVERT(int, hit) ? counters : histogram.size + CONVERT(int, LOAD(LANE_NUMBERS));
    volatile const int *each = counter.each;  // read back from memory: quicker than picking a vector apart
#pragma unroll
    for (int lane = 0; lane < LANES; lane++) {
        int at = each[lane];
        if (++histogram.low[at] == 0) atomic_inc(histogram.high + at);
    }
}

FUNCTION void plot(const Job *job, Histogram histogram, mask wanted, Pair z, Pair c, int_lanes plane_start,
                   uint_lanes weight) {
#pragma unroll
    for (int sign = 1; sign >= (FOLDED ? 1 : -1); sign -= 2) {
        Spot spot = spot_of(job, z, c, sign);
        deposit(histogram, wanted & spot.hit, plane_start + spot.counter, weight);
    }
}

FUNCTION void close_up(__global List *list, int gap) {
    int last = --list->length;
    list->cx[gap] = list->cx[last], list->cy[gap] = list->cy[last];
    list->x[gap] = list->x[last], list->y[gap] = list->y[last];
    list->kept_x[gap] = list->kept_x[last], list->kept_y[gap] = list->kept_y[last];
    list->n[gap] = list->n[last];
    if (WEIGHTED) list->weight[gap] = list->weight[last];
    if (PLANES > 1) list->plane_start[gap] = list->plane_start[last];
}

FUNCTION int append(__global List *list, real cx, real cy, real x, real y, int n, uint weight) {
    int at = list->length++;
    list->cx[at] = cx, list->cy[at] = cy;
    list->x[at] = x, list->y[at] = y;
    list->kept_x[at] = x, list->kept_y[at] = y;
    list->n[at] = n;
    if (WEIGHTED) list->weight[at] = weight;
    return at;
}

FUNCTION void list_for_drawing(const Job *job, __global List *drawing, real cx, real cy, int count, uint weight) {
    for (int plane = 0; plane < PLANES; plane++) {
        int steps = steps_for_plane(job, count, plane);
        if (steps) drawing->plane_start[append(drawing, cx, cy, 0, 0, steps, weight)] = plane * job->rows * job->width;
    }
}

// Take the first steps of up to LANES new samples.
FUNCTION void begin(const Job *job, __global Core *core, Sample sample, int available, Histogram histogram) {
    Pair orbit[FIRST_STEPS], z = {0, 0};
    mask present = LOAD(LANE_NUMBERS) < (real)available, within = YES, count = 0;
#pragma unroll
    for (int n = 0; n < FIRST_STEPS; n++) {
        count -= within;
        orbit[n] = z = next_z(z, sample.c);
        within &= is_within(job, z);
    }
    // With low limits, which orbits to draw is no longer plain, and all go the long way.
    bool plain = !ANTI && job->limits[3 - PLANES] >= FIRST_STEPS;
    count &= present & ~within & (count >= job->least);
    for (int n = 0; plain && n < FIRST_STEPS && job->least <= FIRST_STEPS; n++)
        plot(job, histogram, count > n, orbit[n], sample.c, 0, sample.weight);

    if (!plain) z = (Pair){0, 0};
    mask open = present & (plain ? within & ~never_escapes(sample.c) : YES);
    EachInt weight = {REINTERPRET(int, sample.weight)};
    Each cx = {sample.c.x}, cy = {sample.c.y}, x = {z.x}, y = {z.y};
    for (uint lanes_open = lane_bits(open); lanes_open;) {
        int lane = highest_bit(lanes_open);
        lanes_open ^= 1u << lane;
        append(&core->testing, cx.each[lane], cy.each[lane], x.each[lane], y.each[lane], plain ? FIRST_STEPS : 0,
               weight.each[lane]);
    }
}

// A trip for each orbit under test. It goes backwards, so that a gap can be filled from the end.
FUNCTION void test(const Job *job, __global Core *core) {
    __global List *list = &core->testing;
    for (int at = (list->length - 1) / LANES * LANES; at >= 0; at -= LANES) {
        Pair z = LOAD_PAIR(list, x, y, at), c = LOAD_PAIR(list, cx, cy, at), kept = LOAD_PAIR(list, kept_x, kept_y, at);
        mask before = LOAD(list->n + at), n = before, within = YES;
        for (int step = 0; step < TRIP_STEPS; step++) {
            n -= within;
            z = next_z(z, c);
            within &= is_within(job, z);
        }
        mask cycled = (z.x == kept.x) & (z.y == kept.y), doubled = (before ^ n) > before;
        STORE(z.x, list->x + at), STORE(z.y, list->y + at), STORE(n, list->n + at);
        STORE(doubled ? z.x : kept.x, list->kept_x + at), STORE(doubled ? z.y : kept.y, list->kept_y + at);
        EachWord count = {within ? (mask)INT_MAX : n};
        for (uint ended = lane_bits(~within | cycled | (n >= job->limits[2])) & first_lanes(list->length - at); ended;) {
            int lane = highest_bit(ended), here = at + lane;
            ended ^= 1u << lane;
            list_for_drawing(job, &core->drawing, list->cx[here], list->cy[here], count.each[lane], list->weight[here]);
            close_up(list, here);
        }
    }
}

FUNCTION void draw(const Job *job, __global List *list, Histogram histogram) {
    for (int at = (list->length - 1) / LANES * LANES; at >= 0; at -= LANES) {
        Pair z = LOAD_PAIR(list, x, y, at), c = LOAD_PAIR(list, cx, cy, at);
        mask left = LOAD(list->n + at) & (LOAD(LANE_NUMBERS) < (real)(list->length - at));
        int_lanes plane_start = PLANES > 1 ? LOAD(list->plane_start + at) : (int_lanes)0;
        uint_lanes weight = WEIGHTED ? LOAD(list->weight + at) : (uint_lanes)1;
        for (int step = 0; step < TRIP_STEPS; step++, left--) {
            z = next_z(z, c);
            plot(job, histogram, left > 0, z, c, plane_start, weight);
        }
        STORE(z.x, list->x + at), STORE(z.y, list->y + at), STORE(left, list->n + at);
        for (uint ended = lane_bits(left <= 0) & first_lanes(list->length - at); ended;) {
            int lane = highest_bit(ended);
            ended ^= 1u << lane;
            close_up(list, at + lane);
        }
    }
}

// progress[0] counts the samples claimed, and progress[1] the work items that ran out of trips.
__kernel void accumulate(Job job, ulong first, uint count, int trips, __global const Cells *cells, __global Core *cores,
                         volatile __global uint *progress, __global uint *low, __global uint *high) {
    __global Core *core = cores + get_global_id(0);
    int size = PLANES * job.rows * job.width;
    Histogram histogram = {low + (SHARED ? 0 : get_global_id(0) * (size + 16)), high, size};
    bool exhausted = false;
    while (trips > 0) {
        if (core->drawing.length >= FULL || (exhausted && !core->testing.length && core->drawing.length)) {
            trips -= core->drawing.length + LANES;
            draw(&job, &core->drawing, histogram);
        } else if (core->testing.length >= FULL || (exhausted && core->testing.length)) {
            trips -= core->testing.length + LANES;
            test(&job, core);
        } else if (exhausted) {
            return;
        } else if (core->next < core->end) {
            trips -= LANES;
            begin(&job, core, sample_from(&job, first + core->next, cells), core->end - core->next, histogram);
            core->next += LANES;
        } else {
            core->next = min(atomic_add(progress, CLAIM), count);
            core->end = min(core->next + CLAIM, count);
            exhausted = core->next == core->end;
        }
    }
    atomic_inc(progress + 1);
}
