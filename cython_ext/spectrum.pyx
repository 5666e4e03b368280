# cython: language_level=3, boundscheck=False, wraparound=False
"""The inner loop of response spectra. `isoabacus.records.spectra` derives its coefficients."""

from libc.math cimport fabs


def peaks(const double[::1] acceleration, const double[:, ::1] steps, double[:, ::1] state):
    """Run z <- decay·z + before·a[n] + after·a[n+1] for each oscillator, and track max |Im z|.

    `steps` has one column per oscillator, and six rows: the real and imaginary parts of
    decay, before and after. `state` has three rows, Re z, Im z and the peak, and is
    updated in place. Oscillators never mix, so one's result does not depend on the others.
    """
    cdef Py_ssize_t count = steps.shape[1], n, k
    if steps.shape[0] != 6 or state.shape[0] != 3 or state.shape[1] != count:
        raise ValueError("steps must have shape (6, n) and state (3, n)")
    cdef double start, end, real, imag
    with nogil:
        for n in range(acceleration.shape[0] - 1):
            start = acceleration[n]
            end = acceleration[n + 1]
            for k in range(count):
                real = steps[0, k] * state[0, k] - steps[1, k] * state[1, k]
                imag = steps[0, k] * state[1, k] + steps[1, k] * state[0, k]
                real += steps[2, k] * start + steps[4, k] * end
                imag += steps[3, k] * start + steps[5, k] * end
                state[0, k] = real
                state[1, k] = imag
                state[2, k] = max(fabs(imag), state[2, k])
