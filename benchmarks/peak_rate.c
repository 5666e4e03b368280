/* Independent multiply-adds on vectors of LANES floats: as fast as a core computes. */
typedef float vec __attribute__((vector_size(4 * LANES)));

/* Enough to fill the pipelines of any current core, and few enough to stay in registers. */
#define CHAINS 12

/* Returns the floating-point operations done. */
double multiply_add(long rounds, float *seed) {
    vec sums[CHAINS], factor = seed[0] - (vec){0}, term = seed[1] - (vec){0};
    for (int i = 0; i < CHAINS; i++) sums[i] = term + (float)i;
    for (long n = 0; n < rounds; n++)
        for (int i = 0; i < CHAINS; i++) sums[i] = sums[i] * factor + term;
    for (int i = 1; i < CHAINS; i++) sums[0] += sums[i];
    for (int lane = 0; lane < LANES; lane++) seed[1] += sums[0][lane];
    return 2.0 * LANES * CHAINS * rounds;
}
