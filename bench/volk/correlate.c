// The correlator's wideband job done with VOLK: convert two cs16 streams to floats, then form the conjugate dot
// product and both powers. It tries several lengths of piece and prints the best rate, in millions of sample pairs
// a second of processor time.
#include <complex.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include <volk/volk.h>

enum { BLOCK = 8192 };  // samples, as in correlator/bench_test.go

static int16_t *raw[2];
static float *converted[2];

static double now(void) {
    struct timespec t;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &t);
    return t.tv_sec + t.tv_nsec * 1e-9;
}

// correlate works through the block in pieces of n samples. sums gets the cross product and the two powers.
static void correlate(unsigned n, double complex sums[3]) {
    sums[0] = sums[1] = sums[2] = 0;
    for (unsigned at = 0; at < BLOCK; at += n) {
        for (int c = 0; c < 2; c++) {
            float power;
            volk_16i_s32f_convert_32f(converted[c], raw[c] + 2 * at, 32768.f, 2 * n);
            volk_32f_x2_dot_prod_32f(&power, converted[c], converted[c], 2 * n);
            sums[1 + c] += power;
        }
        lv_32fc_t cross;
        volk_32fc_x2_conjugate_dot_prod_32fc(&cross, (lv_32fc_t *)converted[0], (lv_32fc_t *)converted[1], n);
        sums[0] += cross;
    }
}

// right checks the sums against plain arithmetic.
static int right(const double complex sums[3]) {
    double complex want[3] = {0};
    for (int i = 0; i < 2 * BLOCK; i += 2) {
        double complex s = (raw[0][i] + I * raw[0][i + 1]) / 32768, r = (raw[1][i] + I * raw[1][i + 1]) / 32768;
        want[0] += s * conj(r);
        want[1] += s * conj(s);
        want[2] += r * conj(r);
    }
    return cabs(sums[0] - want[0]) + cabs(sums[1] - want[1]) + cabs(sums[2] - want[2]) < 1e-4 * cabs(want[1]);
}

int main(void) {
    for (int c = 0; c < 2; c++) {
        raw[c] = volk_malloc(2 * BLOCK * sizeof(int16_t), volk_get_alignment());
        converted[c] = volk_malloc(2 * BLOCK * sizeof(float), volk_get_alignment());
        for (int i = 0; i < 2 * BLOCK; i++) raw[c][i] = rand() % 8192 - 4096;
    }
    double best = 0;
    for (unsigned n = 512; n <= BLOCK; n *= 2) {
        double complex sums[3];
        double start = now();
        long blocks = 0;
        for (; now() - start < 0.1; blocks += 100)
            for (int i = 0; i < 100; i++) correlate(n, sums);
        double rate = blocks * BLOCK / (now() - start) / 1e6;
        if (!right(sums)) {
            fprintf(stderr, "wrong sums in pieces of %u\n", n);
            return 1;
        }
        if (rate > best) best = rate;
    }
    printf("%.0f\n", best);
    return 0;
}
