// The Buddhabrot in the GPU shape. Each work item tests a sample, replays it into the histogram with atomic
// adds if it is to be drawn, and takes a new one as soon as its own ends.

#include "buddhabrot.cl"

#define TRIP_STEPS 16
#define CLAIM 8  // samples taken at once: more spares the shared counter, fewer evens out the end of a piece
#define TESTING (-1)

typedef struct {
    Sample sample;
    Pair z, kept;
    int n, stop;     // the step reached, and where this pass ends; both 0 for an idle work item
    int plane;       // that is being drawn, or TESTING
    int count, last_near;
    uint next, end;  // the claimed samples
} Walker;
FITS_ITS_ROOM(Walker);

// Start drawing the next plane that the orbit belongs to, or fall idle.
FUNCTION void next_plane(const Job *job, Walker *w) {
    w->z = (Pair){0, 0};
    w->n = w->stop = 0;
    while (!w->stop && ++w->plane < PLANES) w->stop = min(steps_for_plane(job, w->count, w->plane), w->last_near);
}

FUNCTION void test(const Job *job, Walker *w) {
    bool within = true;
    mask far = -1;
    for (int k = min(TRIP_STEPS, w->stop - w->n); k > 0 && within; k--, w->n++) {
        w->z = next_z(w->z, w->sample.c);
        within = is_within(job, w->z);
        far &= farness(job, w->z);
    }
    if (ZOOMED && came_near(far)) w->last_near = w->n;
    if (!within || w->n == w->stop || (w->z.x == w->kept.x && w->z.y == w->kept.y)) {
        w->count = within ? INT_MAX : w->n;
        next_plane(job, w);
    } else if (PASSES_POWER_OF_TWO(w->n - TRIP_STEPS, w->n)) {
        w->kept = w->z;
    }
}

FUNCTION void draw(const Job *job, Walker *w, __global uint *low, __global uint *high) {
    for (int k = min(TRIP_STEPS, w->stop - w->n); k > 0; k--, w->n++) {
        w->z = next_z(w->z, w->sample.c);
        for (int sign = 1; sign >= (FOLDED ? 1 : -1); sign -= 2) {
            Spot spot = spot_of(job, w->z, w->sample.c, sign);
            if (spot.hit < 0) add_atomically(low, high, w->plane * job->rows * job->width + spot.counter, w->sample.weight);
        }
    }
    if (w->n == w->stop) next_plane(job, w);
}

// progress[0] counts the samples claimed, and progress[1] the work items that ran out of trips.
__kernel void accumulate(Job job, ulong first, uint count, int trips, __global const Cells *cells, __global Walker *walkers,
                         volatile __global uint *progress, __global uint *low, __global uint *high) {
    Walker w = walkers[get_global_id(0)];
    for (; trips > 0; trips--) {
        if (w.stop == 0) {
            if (w.next == w.end) {
                w.next = min(atomic_add(progress, CLAIM), count);
                w.end = min(w.next + CLAIM, count);
                if (w.next == w.end) break;
            }
            w.sample = sample_from(&job, first + w.next++, cells);
            w.z = w.kept = (Pair){0, 0};
            w.plane = TESTING;
            w.stop = job.limit;
            w.count = INT_MAX;
            w.last_near = ZOOMED ? 0 : INT_MAX;
            if (never_escapes(w.sample.c)) next_plane(&job, &w);
        }
        if (w.plane == TESTING) test(&job, &w);
        if (w.plane != TESTING && w.stop) draw(&job, &w, low, high);
    }
    walkers[get_global_id(0)] = w;
    if (trips == 0) atomic_inc(progress + 1);
}
