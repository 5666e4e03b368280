/* The Bouc-Wen building as its paper writes it: five first-order equations, here stepped by
 * Bogacki and Shampine's third-order rule in scalar double precision. Holding z within its
 * bounds of +-1 lets the step be many times longer than the bare equations allow. */
#include <math.h>

enum { BEARING, SPEED, GRIP, DRIFT, DRIFT_SPEED, STATES };

typedef struct {
    double stiffness, dashpot, spring, storey, fast, drop, rate, slip, exponent;
} Building;

static inline double shear(const Building *b, const double *y) {
    return b->stiffness * y[DRIFT] + b->dashpot * y[DRIFT_SPEED];
}

static inline void rates(const Building *b, const double *y, double ground, double *rate) {
    double v = y[SPEED], z = y[GRIP], storey = shear(b, y);
    double friction = (b->fast - b->drop * exp(-b->rate * fabs(v))) * z;
    rate[BEARING] = v;
    rate[SPEED] = (b->storey * storey - b->spring * y[BEARING] - friction) / (1 - b->storey) - ground;
    rate[GRIP] = v * (z * v > 0 ? 1 - __builtin_powi(fabs(z), (int)b->exponent) : 1) / b->slip;
    rate[DRIFT] = y[DRIFT_SPEED];
    rate[DRIFT_SPEED] = -ground - storey - rate[SPEED];
}

static inline void move(const double *from, const double *rate, double time, double *to) {
    for (int i = 0; i < STATES; i++) to[i] = from[i] + time * rate[i];
    to[GRIP] = to[GRIP] > 1 ? 1 : to[GRIP] < -1 ? -1 : to[GRIP];
}

void peaks(const Building *b, const double *ground, int samples, double dt, int substeps,
           double *bearing_and_top) {
    double y[STATES] = {0}, trial[STATES], k1[STATES], k2[STATES], k3[STATES];
    double h = dt / substeps, bearing = 0, top = 0;
    for (int sample = 0; sample < samples - 1; sample++) {
        double rise = (ground[sample + 1] - ground[sample]) / substeps;
        for (int substep = 0; substep < substeps; substep++) {
            double start = ground[sample] + substep * rise;
            rates(b, y, start, k1);
            move(y, k1, h / 2, trial);
            rates(b, trial, start + rise / 2, k2);
            move(y, k2, 0.75 * h, trial);
            rates(b, trial, start + 0.75 * rise, k3);
            for (int i = 0; i < STATES; i++) k1[i] = 2 * k1[i] + 3 * k2[i] + 4 * k3[i];
            move(y, k1, h / 9, y);
            if (!(fabs(y[BEARING]) <= bearing)) bearing = fabs(y[BEARING]);
            if (!(fabs(shear(b, y)) <= top)) top = fabs(shear(b, y));
        }
    }
    bearing_and_top[0] = bearing;
    bearing_and_top[1] = top;
}
