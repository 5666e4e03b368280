/* A plain solver to check the kernel against, sharing none of its devices: float64, every
 * mass of the pier, symplectic Euler, and sticking found by trying each case in turn. It is
 * of first order and needs steps of about 1e-5 s. Per unit of deck mass. */
#include <math.h>

typedef struct {
    double mass, stiffness, viscosity, spring, fast, slow, rate;
} Bridge;

static double bound(const Bridge *b, double speed) {
    return b->fast - (b->fast - b->slow) * exp(-b->rate * fabs(speed));
}

/* A surface either slides in `direction` at its bound, or sticks (0) within it. */
static int consistent(int direction, double force, double limit, double speed) {
    return direction ? direction * speed >= 0 : fabs(force) <= limit * (1 + 1e-12);
}

void solve(const double *ground, long samples, double dt, long substeps, long masses,
           const Bridge *b, double *peaks) {
    double h = dt / substeps, x[masses + 1], v[masses + 1], shear[masses + 1];
    long top = masses - 1, deck = masses;
    int found = 0;
    for (long i = 0; i <= masses; i++) x[i] = v[i] = 0;
    peaks[0] = peaks[1] = peaks[2] = 0;
    for (long n = 0; n + 1 < samples; n++) {
        for (long j = 0; j < substeps; j++) {
            double a = ground[n] + (ground[n + 1] - ground[n]) * j / substeps;
            double pier_limit = bound(b, v[deck] - v[top]), abutment_limit = bound(b, v[deck]);
            shear[0] = b->stiffness * x[0] + b->viscosity * v[0];
            for (long i = 1; i < masses; i++)
                shear[i] = b->stiffness * (x[i] - x[i - 1]) + b->viscosity * (v[i] - v[i - 1]);
            shear[masses] = b->spring * (x[deck] - x[top]);
            for (long i = 0; i < masses; i++) v[i] += h * ((shear[i + 1] - shear[i]) / b->mass - a);
            v[deck] -= h * (shear[masses] + b->spring * x[deck] + a);

            /* Nine cases, starting from the one that held in the last step. */
            for (int tried = 0;; tried++, found = (found + 1) % 9) {
                if (tried == 9) {
                    peaks[0] = peaks[1] = peaks[2] = NAN;
                    return;
                }
                int on_pier = found / 3 - 1, on_abutment = found % 3 - 1;
                double pier = on_pier * pier_limit, abutment = on_abutment * abutment_limit;
                if (!on_pier && !on_abutment) pier = -v[top] * b->mass / h;
                else if (!on_pier) pier = ((v[deck] - v[top]) / h - abutment) / (1 + 1 / b->mass);
                if (!on_abutment) abutment = v[deck] / h - pier;
                double deck_speed = v[deck] - h * (pier + abutment);
                double top_speed = v[top] + h * pier / b->mass;
                if (consistent(on_pier, pier, pier_limit, deck_speed - top_speed) &&
                    consistent(on_abutment, abutment, abutment_limit, deck_speed)) {
                    v[deck] = deck_speed, v[top] = top_speed;
                    break;
                }
            }
            for (long i = 0; i <= masses; i++) x[i] += h * v[i];
            double now[3] = {x[deck] - x[top], x[deck], x[top]};
            for (int i = 0; i < 3; i++)
                if (!(fabs(now[i]) <= peaks[i])) peaks[i] = fabs(now[i]);
        }
    }
}
