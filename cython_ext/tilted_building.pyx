# One storey with an independent bilinear frame in each of two directions, under a constant
# lateral load. Displacements are in yield displacements and forces in yield strengths.
# models/tilted_steps.py sets the constants.

from hysteresis cimport bilinear_force, bilinear_stretch
from vector cimport COLLAPSED, RUNNING, Ground, Outlook, splat, vec, vmax, vmin, where_less

cdef enum:
    COMPONENTS = 2
    STAGES = 1


cdef struct Constants:
    vec ground_load, hardening, yielding, carry, kick
    vec[2] tilt_load, forward_limit, backward_limit
    vec[2] static_drift, static_sway, static_rocking
    # With soil only.
    vec p_delta, sway_flexibility, sway_relaxation, rocking_flexibility, rocking_relaxation
    vec from_move, from_load, from_sway, from_drift, from_rocking
    vec elastic_compliance, plastic_compliance, resistance


cdef struct State:
    # `move` is the mass's speed times the step. `rocking` is the rotation times the height.
    vec[2] drift, stretch, move, sway, rocking
    vec peak_forward_x, peak_forward_y, peak_backward_x, peak_backward_y


cdef inline void start(Constants* c, State* s, const Ground* g, int on_soil) noexcept nogil:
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


cdef inline void leapfrog(const Constants* c, State* s, vec ground, int axis) noexcept nogil:
    """A step on a fixed base. The constants of every force include its effect on `move`.

    Half of the ground's impulse comes before the move and half after it.
    """
    cdef vec drift = s.drift[axis], stretch = s.stretch[axis]
    cdef vec impulse = c.ground_load * ground
    cdef vec move = c.tilt_load[axis] + impulse + s.move[axis]
    move -= bilinear_force(drift, stretch, c.hardening, c.yielding)
    s.move[axis] = c.carry * move + impulse
    s.stretch[axis] = bilinear_stretch(stretch, move, splat(1))
    s.drift[axis] = short_of_collapse(c, drift + move, axis)


cdef inline void trapezoid(const Constants* c, State* s, vec ground, int axis) noexcept nogil:
    """An implicit step on soil, in which every force is its mean over the step.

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
    s.drift[axis] = short_of_collapse(c, drift + drifted, axis)


cdef inline void step(
    const Constants* c, State* s, const Ground* g, int on_soil, int stage
) noexcept nogil:
    if on_soil:
        trapezoid(c, s, g.middle[0], 0)
        trapezoid(c, s, g.middle[1], 1)
    else:
        leapfrog(c, s, g.middle[0], 0)
        leapfrog(c, s, g.middle[1], 1)
    keep_peaks(s)


cdef inline vec ending(
    const Constants* c, const State* s, const Outlook* rest, int on_soil
) noexcept nogil:
    cdef vec margin = vmin(
        vmin(c.forward_limit[0] - s.peak_forward_x, s.peak_backward_x - c.backward_limit[0]),
        vmin(c.forward_limit[1] - s.peak_forward_y, s.peak_backward_y - c.backward_limit[1]),
    )
    return where_less(margin, splat(1e-30), splat(COLLAPSED), splat(RUNNING))
