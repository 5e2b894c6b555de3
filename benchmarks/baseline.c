// What a programmer would write in C. Each mode prints its seconds and a checksum.
//
//   baseline scalar|threads|simd WIDTH HEIGHT RE IM ZOOM LIMIT    the sum of the counts
//   baseline buddhabrot SIZE POINTS LIMIT                         the number of hits
//   baseline peak                                                 the steps taken, with no escape test at all

#include <omp.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#ifdef __AVX512F__
#define WIDTH 8
#else
#define WIDTH 4
#endif

typedef double Reals __attribute__((vector_size(8 * WIDTH)));
typedef int64_t Flags __attribute__((vector_size(8 * WIDTH)));

static int count_of(double re, double im, int limit) {
    double a = re, b = im;
    int n = 1;
    for (; n <= limit && a * a + b * b <= 4; n++) {
        double next = a * a - b * b + re;
        b = 2 * a * b + im;
        a = next;
    }
    return n <= limit ? n : 0;
}

static long counts_of(Reals re, double im, int limit) {
    Reals a = re, b = im - (Reals){0};
    Flags taken = {0}, inside = a * a + b * b <= 4;
    for (long n = 1, any = 1; n <= limit && any; n++) {
        taken -= inside;
        Reals next = a * a - b * b + re;
        b = 2 * a * b + im;
        a = next;
        inside &= a * a + b * b <= 4;
        if (n % 8 == 0) {
            any = 0;
            for (int k = 0; k < WIDTH; k++) any |= inside[k];
        }
    }
    long sum = 0;
    for (int k = 0; k < WIDTH; k++) sum += taken[k] < limit ? taken[k] + 1 : 0;
    return sum;
}

static double picture(const char *mode, char **words) {
    int width = atoi(words[0]), height = atoi(words[1]), limit = atoi(words[5]), simd = !strcmp(mode, "simd");
    double pixel = 4 / atof(words[4]) / height;
    double left = atof(words[2]) + (0.5 - width / 2.0) * pixel, top = atof(words[3]) + (height / 2.0 - 0.5) * pixel;
    long sum = 0;
#pragma omp parallel for schedule(dynamic) reduction(+ : sum) if (strcmp(mode, "scalar"))
    for (int row = 0; row < height; row++)
        for (int column = 0; column < width; column += simd ? WIDTH : 1) {
            Reals re;
            for (int k = 0; k < WIDTH; k++) re[k] = left + (column + k) * pixel;
            sum += simd ? counts_of(re, top - row * pixel, limit) : count_of(re[0], top - row * pixel, limit);
        }
    return sum;
}

// With the main bulbs and exact cycles ruled out first.
static int quick_count_of(double re, double im, int limit) {
    double r2 = re * re + im * im, a = re, b = im, old_a = 0, old_b = 0;
    if (r2 * (8 * r2 - 3) + re <= 3 / 32.0 || r2 + 2 * re + 1 <= 1 / 16.0) return 0;
    for (int n = 1; n <= limit; n++) {
        if (a * a + b * b > 4) return n;
        if (a == old_a && b == old_b) break;
        if ((n & (n - 1)) == 0) old_a = a, old_b = b;
        double next = a * a - b * b + re;
        b = 2 * a * b + im;
        a = next;
    }
    return 0;
}

static double buddhabrot(int size, long points, int limit) {
    long hits = 0;
#pragma omp parallel reduction(+ : hits)
    {
        uint32_t *histogram = calloc((size_t)size * size, 4);
        uint64_t state = 1 + 977 * omp_get_thread_num();
#pragma omp for schedule(dynamic, 50000)
        for (long sample = 0; sample < points; sample++) {
            double unit[2];
            for (int k = 0; k < 2; k++) unit[k] = ((state = state * 6364136223846793005u + 1) >> 11) * 0x1p-53;
            double re = 3 * unit[0] - 2, im = 3 * unit[1] - 1.5, a = re, b = im;
            for (int left = quick_count_of(re, im, limit); left > 0; left--) {
                double column = (a + 2) / 3 * size, row = (b + 1.5) / 3 * size, next = a * a - b * b + re;
                if (column >= 0 && column < size && row >= 0 && row < size) histogram[(int)row * size + (int)column]++;
                b = 2 * a * b + im;
                a = next;
            }
        }
        for (long pixel = 0; pixel < (long)size * size; pixel++) hits += 2 * (long)histogram[pixel];  // and its mirror
        free(histogram);
    }
    return hits;
}

static double peak(void) {
    enum { ORBITS = 6, STEPS = 50000000 };
    double steps = 0;
#pragma omp parallel reduction(+ : steps)
    {
        volatile double opaque = -0.12;
        Reals a[ORBITS], b[ORBITS], re = opaque - (Reals){0}, im = re * re;
        for (int k = 0; k < ORBITS; k++)
            for (int lane = 0; lane < WIDTH; lane++) a[k][lane] = b[k][lane] = opaque * (0.1 * k + 0.01 * lane);
        for (int n = 0; n < STEPS; n++)
#pragma GCC unroll 6
            for (int k = 0; k < ORBITS; k++) {
                Reals twice = a[k] + a[k];
                a[k] = a[k] * a[k] + re - b[k] * b[k];
                b[k] = twice * b[k] + im;
            }
        // Each orbit counts only if it stayed inside, so the compiler can drop none.
        for (int k = 0; k < ORBITS; k++)
            for (int lane = 0; lane < WIDTH; lane++) steps += a[k][lane] < 2 ? STEPS : 0;
    }
    return steps;
}

int main(int count, char **words) {
    double start = omp_get_wtime(), checksum;
    if (count == 2) checksum = peak();
    else if (count == 5) checksum = buddhabrot(atoi(words[2]), atof(words[3]), atoi(words[4]));
    else if (count == 8) checksum = picture(words[1], words + 2);
    else return 2;
    printf("%f %.0f\n", omp_get_wtime() - start, checksum);
}
