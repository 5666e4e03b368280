# A bilinear storey on a base slab, on a double pendulum bearing with a light slider.
#
# Leapfrog: speeds belong to the ends of a step, displacements and forces to its middle.
# A force on the bearing is given as the speed that it adds to the slab in one step.
# models/dfp_building.py sets the constants.

from friction cimport Pair, friction_shortfall, solve_pair
from hysteresis cimport bilinear_force, bilinear_stretch
from vector cimport COLLAPSED, RUNNING, Ground, Outlook, clamp, peak, splat, vabs, vec, where_less

cdef enum:
    COMPONENTS = 1
    STAGES = 2


cdef struct Constants:
    vec step, storey_mass, slider_mass  # masses over the slab's
    vec hardening, yielding, dashpot  # times the step, per unit of the storey's mass
    vec yield_displacement, collapse_displacement
    vec upper_spring, upper_fast, upper_drop
    vec lower_spring, lower_fast, lower_drop
    vec rate, decay


cdef struct State:
    vec upper, upper_speed, upper_friction
    vec lower, lower_speed, lower_friction
    vec drift, drift_speed, drift_gain, stretch
    vec peak_upper, peak_lower, peak_total, peak_drift
    vec upper_bound, upper_ease, lower_bound, lower_ease, gain  # from one stage to the next


cdef inline void start(Constants* c, State* s, const Ground* g, int size) noexcept nogil:
    pass


cdef inline Pair tangent(const Constants* c, vec speed, vec fast, vec drop) noexcept nogil:
    """The friction law's tangent at a speed, as a Coulomb force and a viscosity.

    The law's slope acts on the slider within microseconds, so it has to be implicit.
    """
    cdef vec shortfall = friction_shortfall(speed, drop, c.decay)
    cdef vec viscosity = c.rate * shortfall
    return Pair(fast - shortfall - viscosity * vabs(speed), viscosity)


cdef inline vec excess(vec force, vec bound) noexcept nogil:
    return force - clamp(force, bound)


cdef inline void drift(const Constants* c, State* s) noexcept nogil:
    """Move to the middle of the step, and linearise friction there."""
    cdef vec move = c.step * s.drift_speed
    s.upper += c.step * s.upper_speed
    s.lower += c.step * s.lower_speed
    # Past collapse the motion would grow without bound before the driver looks at it.
    s.drift = clamp(s.drift + move, c.collapse_displacement)
    s.stretch = bilinear_stretch(s.stretch, move, c.yield_displacement)
    s.peak_upper = peak(s.peak_upper, s.upper)
    s.peak_lower = peak(s.peak_lower, s.lower)
    s.peak_total = peak(s.peak_total, s.upper + s.lower)
    s.peak_drift = peak(s.peak_drift, s.drift)

    cdef Pair upper = tangent(c, s.upper_speed, c.upper_fast, c.upper_drop)
    cdef Pair lower = tangent(c, s.lower_speed, c.lower_fast, c.lower_drop)
    cdef vec one = splat(1)
    s.upper_bound, s.upper_ease = upper.first, one / (one + upper.second)
    s.lower_bound, s.lower_ease = lower.first, one / (one + c.slider_mass + lower.second)
    s.gain = one / (one - s.upper_ease * s.lower_ease)


cdef inline void kick(const Constants* c, State* s, vec ground) noexcept nogil:
    """Find the speeds at the end of the step.

    A step's mean friction is a third of the last step's plus two thirds of the law at the
    new speed (the constants hold the two thirds). This is the second-order backward
    difference: it damps the slider's own mode, and a stuck surface does not chatter.
    """
    cdef vec third = splat(1.0 / 3.0), shake = c.step * ground
    cdef vec shear = bilinear_force(s.drift, s.stretch, c.hardening, c.yielding)
    shear += c.dashpot * (s.drift_speed + splat(0.5) * s.drift_gain)

    # The momentum above each surface, were it free of friction.
    cdef vec slab_speed = s.upper_speed + s.lower_speed
    cdef vec slab = slab_speed - shake + c.storey_mass * shear
    cdef vec upper_free = slab - c.upper_spring * s.upper
    cdef vec lower_free = slab + (c.slider_mass * (s.lower_speed - shake) - c.lower_spring * s.lower)
    cdef vec upper = upper_free - third * s.upper_friction
    cdef vec lower = lower_free - third * s.lower_friction

    cdef Pair alone = Pair(upper - s.lower_ease * lower, lower - s.upper_ease * upper)
    cdef Pair force = solve_pair(
        alone, Pair(-s.lower_ease, -s.upper_ease), s.gain, Pair(s.upper_bound, s.lower_bound)
    )
    cdef vec lower_speed = (
        s.gain * s.lower_ease * (alone.second + s.upper_ease * force.first - force.second)
    )
    # The gain magnifies rounding by the slab's mass over the slider's. Taking each speed
    # again from its own balance restores the momentum, and makes a stuck surface's zero.
    s.upper_speed = s.upper_ease * excess(upper - lower_speed, s.upper_bound)
    s.lower_speed = s.lower_ease * excess(lower - s.upper_speed, s.lower_bound)

    cdef vec new_slab_speed = s.upper_speed + s.lower_speed
    s.upper_friction = upper_free - new_slab_speed
    s.lower_friction = lower_free - new_slab_speed - c.slider_mass * s.lower_speed
    s.drift_gain = (slab_speed - new_slab_speed) - (shake + shear)
    s.drift_speed += s.drift_gain


cdef inline void step(
    const Constants* c, State* s, const Ground* g, int size, int stage
) noexcept nogil:
    if stage == 0:
        drift(c, s)
    else:
        kick(c, s, g.middle[0])


cdef inline vec ending(
    const Constants* c, const State* s, const Outlook* rest, int size
) noexcept nogil:
    return where_less(s.peak_drift, c.collapse_displacement, splat(RUNNING), splat(COLLAPSED))
