# One storey with an independent bilinear frame in each of two directions, under a constant
# lateral load. Displacements are in yield displacements and forces in yield strengths.
# models/tilted_steps.py sets the constants.

from hysteresis cimport bilinear_force, bilinear_stretch
from vector cimport (
    COLLAPSED, RUNNING, SETTLED, Ground, Outlook, peak, splat, vabs, vec, vmax, vmin, vsqrt,
    where_less,
)

cdef enum:
    COMPONENTS = 2
    STAGES = 3

cdef enum:
    # models.tilted_steps.Kind. Each kind steps in a stage of its own, which keeps the
    # others' code out of its loop.
    FIRM = 0  # on a fixed base, and unable to collapse
    SOFTENING = 1  # on a fixed base
    ON_SOIL = 2


cdef struct Constants:
    vec ground_load, hardening, yielding
    vec[2] tilt_load, forward_limit, backward_limit
    vec[2] static_drift, static_sway, static_rocking
    # On a fixed base only.
    vec carry, compliance, resonance
    # On soil only.
    vec kick, p_delta, sway_flexibility, sway_relaxation, rocking_flexibility, rocking_relaxation
    vec from_move, from_load, from_sway, from_drift, from_rocking
    vec elastic_compliance, plastic_compliance, resistance


cdef struct State:
    # `move` is the mass's speed times the step. `rocking` is the rotation times the height.
    vec[2] drift, stretch, move, sway, rocking
    # The largest drift each way. A FIRM frame keeps the larger of the two as forward.
    vec peak_forward_x, peak_forward_y, peak_backward_x, peak_backward_y


cdef inline void start(Constants* c, State* s, const Ground* g, int kind) noexcept nogil:
    cdef int axis
    for axis in range(2):
        s.drift[axis] = s.stretch[axis] = c.static_drift[axis]
        s.sway[axis] = c.static_sway[axis]
        s.rocking[axis] = c.static_rocking[axis]
    keep_peaks(s)


cdef inline void keep_peaks(State* s) noexcept nogil:
    s.peak_forward_x = vmax(s.peak_forward_x, s.drift[0])
    s.peak_forward_y = vmax(s.peak_forward_y, s.drift[1])
    s.peak_backward_x = vmin(s.peak_backward_x, s.drift[0])
    s.peak_backward_y = vmin(s.peak_backward_y, s.drift[1])


cdef inline vec short_of_collapse(const Constants* c, vec drift, int axis) noexcept nogil:
    """Hold a collapsed frame at its limit, or it could overflow before the driver looks."""
    return vmin(c.forward_limit[axis], vmax(c.backward_limit[axis], drift))


cdef inline vec leapfrog(const Constants* c, State* s, vec ground, int axis) noexcept nogil:
    """A step on a fixed base, which returns the new drift.

    The constants of every force include its effect on `move`.
    """
    cdef vec drift = s.drift[axis], stretch = s.stretch[axis]
    cdef vec move = c.tilt_load[axis] + c.ground_load * ground + c.carry * s.move[axis]
    move -= bilinear_force(drift, stretch, c.hardening, c.yielding)
    s.move[axis] = move
    s.stretch[axis] = bilinear_stretch(stretch, move, splat(1))
    return drift + move


cdef inline vec trapezoid(const Constants* c, State* s, vec ground, int axis) noexcept nogil:
    """An implicit step on soil, which returns the new drift. Forces are means over the step.

    The mass and the soil are linear, so the frame sees them as one more spring. That leaves
    one equation, linear on either side of yield, which a clamp solves exactly.
    """
    cdef vec drift = s.drift[axis], stretch = s.stretch[axis], move = s.move[axis]
    cdef vec sway = s.sway[axis], rocking = s.rocking[axis]
    cdef vec load = c.tilt_load[axis] + c.ground_load * ground
    cdef vec force = bilinear_force(drift, stretch, c.hardening, c.yielding)
    # What the rest would put on the frame, beyond its present force, if it did not deform.
    cdef vec excess = (
        c.from_load * load - force + c.from_drift * drift + c.from_rocking * rocking
        + c.from_sway * sway + c.from_move * move
    )
    cdef vec stretched = bilinear_stretch(stretch, c.elastic_compliance * excess, splat(1))
    cdef vec taken = splat(0.5) * c.yielding * (stretched - stretch)
    cdef vec drifted = c.plastic_compliance * (excess - taken)
    force += taken + c.resistance * drifted
    cdef vec rocked = c.rocking_relaxation * (c.rocking_flexibility * force - rocking)
    cdef vec shear = force - c.p_delta * (drift + rocking + splat(0.5) * (drifted + rocked))
    s.move[axis] = move + c.kick * (load - shear)
    s.sway[axis] = sway + c.sway_relaxation * (c.sway_flexibility * shear - sway)
    s.rocking[axis] = rocking + rocked
    s.stretch[axis] = stretched
    return drift + drifted


cdef inline void step(
    const Constants* c, State* s, const Ground* g, int kind, int stage
) noexcept nogil:
    if stage != kind:
        return
    if stage == FIRM:
        s.drift[0] = leapfrog(c, s, g.around[0], 0)
        s.drift[1] = leapfrog(c, s, g.around[1], 1)
        s.peak_forward_x = peak(s.peak_forward_x, s.drift[0])
        s.peak_forward_y = peak(s.peak_forward_y, s.drift[1])
        return
    if stage == SOFTENING:
        s.drift[0] = short_of_collapse(c, leapfrog(c, s, g.around[0], 0), 0)
        s.drift[1] = short_of_collapse(c, leapfrog(c, s, g.around[1], 1), 1)
    else:
        s.drift[0] = short_of_collapse(c, trapezoid(c, s, g.middle[0], 0), 0)
        s.drift[1] = short_of_collapse(c, trapezoid(c, s, g.middle[1], 1), 1)
    keep_peaks(s)


cdef inline vec headroom(
    const Constants* c, const State* s, vec so_far, vec ground, int axis
) noexcept nogil:
    """Positive if a frame on a fixed base can neither yield again nor pass its peak.

    While elastic it stays within its free amplitude of equilibrium, plus the most that any
    motion no stronger than `ground` can add. The tenth covers leapfrog's half-step lag.
    """
    cdef vec force = bilinear_force(s.drift[axis], s.stretch[axis], c.hardening, c.yielding)
    cdef vec offset = c.compliance * (force - c.tilt_load[axis])
    cdef vec amplitude = vsqrt(offset * offset + c.compliance * s.move[axis] * s.move[axis])
    cdef vec room = vmin(
        splat(1) - vabs(s.stretch[axis] - offset), so_far - vabs(s.drift[axis] - offset)
    )
    return room - splat(1.1) * (amplitude + c.resonance * ground)


cdef inline vec ending(
    const Constants* c, const State* s, const Outlook* rest, int kind
) noexcept nogil:
    cdef vec x, y, zero = splat(0), running = splat(RUNNING)
    if kind == FIRM:
        x = headroom(c, s, s.peak_forward_x, rest.acceleration[0], 0)
        y = headroom(c, s, s.peak_forward_y, rest.acceleration[1], 1)
        return where_less(zero, x, where_less(zero, y, splat(SETTLED), running), running)
    x = vmin(c.forward_limit[0] - s.peak_forward_x, s.peak_backward_x - c.backward_limit[0])
    y = vmin(c.forward_limit[1] - s.peak_forward_y, s.peak_backward_y - c.backward_limit[1])
    return where_less(vmin(x, y), splat(1e-30), splat(COLLAPSED), running)
