// Plain escape time in the CPU shape: a work item is a chunk of samples, all at the same step.
//
// Most samples end at once. The rest go on a list and run in rounds, with no branch and an escape test only
// once a trip. After a round the list is closed up, so the vectors stay full. An orbit that escaped is
// replayed from its last state inside, for the exact count.

#include "samples.cl"
#include "common/direct.glsl"

#define GROUP (CHAINS * LANES)              // CHAINS vectors run side by side, to hide the latency of each
#define FIRST_STEPS (SHADED ? 16 : 8)       // more spares listing samples; fewer spares waiting on a slow lane
#define ROUND_SHARE 16                      // a round adds this share to the steps, and half of it is wasted
#define LONGEST_ROUND 32                    // trips
#define CAPACITY (CHUNK + GROUP + LANES)    // a last group may read past the list

#define LIST(capacity) struct { real x[capacity], y[capacity], dx[capacity], dy[capacity], \
    point_x[capacity], point_y[capacity], kept_x[capacity], kept_y[capacity]; int index[capacity]; }

typedef LIST(CAPACITY) List;
typedef struct { List list; int count, n; } Chunk;
typedef struct { LIST(LANES) list; int n[LANES]; int count; } Escapees;

#define LOAD_COMPLEX(x, y, at) make_complex(LOAD((x) + (at)), LOAD((y) + (at)))
#define STORE_COMPLEX(value, x_, y_, at) (STORE((value).x, (x_) + (at)), STORE((value).y, (y_) + (at)))
#define LOW_LANES(count) ((count) >= LANES ? (1u << LANES) - 1 : (count) > 0 ? (1u << (count)) - 1 : 0)
#define COPY_ENTRY(to, i, from, j) do { \
    (to).x[i] = (from).x[j], (to).y[i] = (from).y[j], (to).index[i] = (from).index[j]; \
    (to).point_x[i] = (from).point_x[j], (to).point_y[i] = (from).point_y[j]; \
    if (SHADED) (to).dx[i] = (from).dx[j], (to).dy[i] = (from).dy[j]; \
} while (0)

// Settle the samples that end at once, and list the others. Gives their number.
FUNCTION int first_steps(Field f, int first, int last, __global const int2 *corners, __global List *list,
                         __global Result *results) {
    int count = 0;
    for (int index = first; index < last; index += LANES) {
        Complex point = point_at(f, positions_from(f, index, corners));
        Complex z = first_z(f, point), dz = first_dz(f, point);
        mask outside = !surely_inside(point);
        Ending ending = finish(f, z, dz, parameter(f, point), derivative_unit(f), outside, FIRST_STEPS);
        if (!SHADED && index + LANES <= last) {
            lanes counts = outside && ending.steps < (real)f.limit ? ending.steps + 1 : spread(0);
            STORE(CONVERT(int, counts), (__global int *)(results + index));
        } else {
            uint outsiders = lane_bits(outside);
            for (int lane = 0; lane < min(LANES, last - index); lane++)
                results[index + lane] = outsiders >> lane & 1 ? escaped(f, 1, &ending, lane) : unescaped(true);
        }
        for (uint open = lane_bits(!ending.done) & LOW_LANES(last - index); open; open &= open - 1) {
            int lane = 31 - clz(open & -open);
            list->point_x[count] = lane_of(point.x, lane);
            list->point_y[count] = lane_of(point.y, lane);
            list->index[count++] = index + lane;
        }
    }
    for (int at = 0; at < count + GROUP; at += LANES) {
        Complex point = LOAD_COMPLEX(list->point_x, list->point_y, at), z = first_z(f, point), dz = first_dz(f, point);
        STORE_COMPLEX(z, list->x, list->y, at);
        STORE_COMPLEX(z, list->kept_x, list->kept_y, at);
        if (SHADED) STORE_COMPLEX(dz, list->dx, list->dy, at);
    }
    return count;
}

static void replay(Field f, Escapees *queue, __global Result *results) {
    Complex z = LOAD_COMPLEX(queue->list.x, queue->list.y, 0), dz = LOAD_COMPLEX(queue->list.dx, queue->list.dy, 0);
    Complex c = parameter(f, LOAD_COMPLEX(queue->list.point_x, queue->list.point_y, 0));
    mask waiting = (lanes)(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15) < (real)queue->count;
    Ending ending = finish(f, z, dz, c, derivative_unit(f), waiting, LAST_STEPS);
    for (int lane = 0; lane < queue->count; lane++)
        results[queue->list.index[lane]] = escaped(f, queue->n[lane], &ending, lane);
    queue->count = 0;
}

// Run the group at `at` for some trips. The list keeps each orbit's last state inside; `inside` counts the
// trips that led there, and is negative for an orbit that has cycled.
FUNCTION void run_group(Field f, __global List *list, int at, int trips, Each *inside) {
    Complex z[CHAINS], dz[CHAINS], c[CHAINS];
    lanes unit = derivative_unit(f);
#pragma unroll
    for (int k = 0; k < CHAINS; k++) {
        z[k] = LOAD_COMPLEX(list->x, list->y, at + k * LANES);
        dz[k] = LOAD_COMPLEX(list->dx, list->dy, at + k * LANES);
        c[k] = parameter(f, LOAD_COMPLEX(list->point_x, list->point_y, at + k * LANES));
        inside[k].all = 0;
    }
    for (int trip = 0; trip < trips; trip++) {
#pragma unroll 4
        for (int step = 0; step < TRIP_STEPS; step++) {
#pragma unroll
            for (int k = 0; k < CHAINS; k++) {
                if (SHADED) dz[k] = derivative_step(z[k], dz[k], unit);
                z[k] = square_plus(z[k], c[k]);
            }
        }
#pragma unroll
        for (int k = 0; k < CHAINS; k++) {
            int here = at + k * LANES;
            mask within = norm(z[k]) <= f.radius2;
            STORE_COMPLEX(choose(within, z[k], LOAD_COMPLEX(list->x, list->y, here)), list->x, list->y, here);
            if (SHADED) {
                dz[k] = capped(dz[k]);
                STORE_COMPLEX(choose(within, dz[k], LOAD_COMPLEX(list->dx, list->dy, here)), list->dx, list->dy, here);
            }
            mask cycled = has_returned(f, z[k], LOAD_COMPLEX(list->kept_x, list->kept_y, here));
            inside[k].all = cycled ? spread(-LONGEST_ROUND) : inside[k].all + (within ? spread(1) : spread(0));
        }
    }
}

// One round for the whole list. It goes backwards, so that a gap can be filled from the end.
FUNCTION int run_round(Field f, __global List *list, int count, int n, int trips, Escapees *queue,
                       __global Result *results) {
    for (int at = (count - 1) / GROUP * GROUP; at >= 0; at -= GROUP) {
        Each inside[CHAINS];
        run_group(f, list, at, trips, inside);
        for (int k = CHAINS - 1; k >= 0; k--) {
            uint ended = lane_bits(inside[k].all != (real)trips) & LOW_LANES(count - at - k * LANES);
            while (ended) {
                int lane = 31 - clz(ended), here = at + k * LANES + lane;
                ended ^= 1u << lane;
                if (inside[k].each[lane] < 0) {
                    results[list->index[here]] = unescaped(true);
                } else {
                    COPY_ENTRY(queue->list, queue->count, *list, here);
                    queue->n[queue->count++] = n + (int)inside[k].each[lane] * TRIP_STEPS;
                    if (queue->count == LANES) replay(f, queue, results);
                }
                count--;
                COPY_ENTRY(*list, here, *list, count);
                list->kept_x[here] = list->kept_x[count];
                list->kept_y[here] = list->kept_y[count];
            }
        }
    }
    return count;
}

// A chunk pauses once it has spent `trips` for each of its `chunk_size` samples.
__kernel void escape(Field f, int trips, int resuming, int chunk_size, __global const int2 *corners,
                     __global Chunk *chunks, __global int *running, __global Result *results) {
    __global Chunk *chunk = chunks + get_global_id(0);
    __global List *list = &chunk->list;
    int first = get_global_id(0) * chunk_size;
    int n = resuming ? chunk->n : 1;
    int count = resuming ? chunk->count : first_steps(f, first, min(first + chunk_size, f.count), corners, list, results);
    Escapees queue = {0};
    for (long budget = (long)trips * chunk_size; count > 0 && n < f.limit && budget > 0;) {
        int round = clamp(min(n / ROUND_SHARE, f.limit - n) / TRIP_STEPS, 1, LONGEST_ROUND), after = n + round * TRIP_STEPS;
        budget -= max(count, GROUP) * round;
        count = run_round(f, list, count, n, round, &queue, results);
        for (int at = 0; at < count && time_to_keep(n, after); at += LANES)
            STORE_COMPLEX(LOAD_COMPLEX(list->x, list->y, at), list->kept_x, list->kept_y, at);
        n = after;
    }
    if (queue.count) replay(f, &queue, results);
    for (; n >= f.limit && count > 0; count--) results[list->index[count - 1]] = unescaped(false);
    chunk->count = count;
    chunk->n = n;
    if (count) atomic_add(running, chunk_size);
}
