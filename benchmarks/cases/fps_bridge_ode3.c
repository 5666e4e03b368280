/* The thesis's method as scalar code: the bridge's equations in physical coordinates, with
 * sgn(v), under Simulink's fixed-step ode3 (Bogacki-Shampine). Per unit of deck mass. */
#include <math.h>

/* Fixed when compiling, as it is in the thesis, so that the loops unroll. */
#define MASSES 5
/* Pier displacements from the foot up, the deck's, then the speeds in the same order. */
#define DOFS (MASSES + 1)

typedef struct {
    double mass, stiffness, viscosity, spring, fast, slow, rate;
} Bridge;

static inline double friction(const Bridge *b, double speed) {
    double bound = b->fast - (b->fast - b->slow) * exp(-b->rate * fabs(speed));
    return bound * ((speed > 0) - (speed < 0));
}

static inline void slope(const Bridge *b, double ground, const double *x, double *out) {
    const double *v = x + DOFS;
    double shear[DOFS], inverse_mass = 1 / b->mass;
    shear[0] = b->stiffness * x[0] + b->viscosity * v[0];
    for (int i = 1; i < MASSES; i++)
        shear[i] = b->stiffness * (x[i] - x[i - 1]) + b->viscosity * (v[i] - v[i - 1]);
    shear[MASSES] =
        b->spring * (x[MASSES] - x[MASSES - 1]) + friction(b, v[MASSES] - v[MASSES - 1]);
    for (int i = 0; i < DOFS; i++) out[i] = v[i];
    for (int i = 0; i < MASSES; i++)
        out[DOFS + i] = (shear[i + 1] - shear[i]) * inverse_mass - ground;
    out[DOFS + MASSES] = -shear[MASSES] - b->spring * x[MASSES] - friction(b, v[MASSES]) - ground;
}

static inline double larger(double so_far, double x) { return so_far > fabs(x) ? so_far : fabs(x); }

void solve(const double *ground, long samples, double dt, long substeps, long masses,
           const Bridge *bridge, double *peaks) {
    const Bridge b = *bridge;
    double h = dt / substeps, x[2 * DOFS] = {0}, y[2 * DOFS], k[3][2 * DOFS];
    peaks[0] = peaks[1] = peaks[2] = masses == MASSES ? 0 : NAN;
    if (masses != MASSES) return;
    for (long n = 0; n + 1 < samples; n++) {
        double rise = (ground[n + 1] - ground[n]) / substeps;
        for (long j = 0; j < substeps; j++) {
            double a = ground[n] + j * rise;
            slope(&b, a, x, k[0]);
            for (int i = 0; i < 2 * DOFS; i++) y[i] = x[i] + 0.5 * h * k[0][i];
            slope(&b, a + 0.5 * rise, y, k[1]);
            for (int i = 0; i < 2 * DOFS; i++) y[i] = x[i] + 0.75 * h * k[1][i];
            slope(&b, a + 0.75 * rise, y, k[2]);
            for (int i = 0; i < 2 * DOFS; i++)
                x[i] += h / 9 * (2 * k[0][i] + 3 * k[1][i] + 4 * k[2][i]);
            peaks[0] = larger(peaks[0], x[MASSES] - x[MASSES - 1]);
            peaks[1] = larger(peaks[1], x[MASSES]);
            peaks[2] = larger(peaks[2], x[MASSES - 1]);
        }
    }
}
