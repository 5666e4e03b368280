# A linear storey on a base slab, on one pendulum bearing with Bouc-Wen friction.
#
# Leapfrog: speeds belong to the ends of a step, displacements and forces to its middle.
# A force on the bearing is given as the speed that it adds to the slab in one step.
# `size` is the Bouc-Wen exponent. models/fps_building.py sets the constants.

from friction cimport friction_shortfall
from vector cimport (
    RUNNING, Ground, Outlook, flip_sign, peak, splat, vabs, vec, vmax, vmin, where_less,
)

cdef enum:
    COMPONENTS = 1
    STAGES = 2
    USUAL_EXPONENT = 15


cdef struct Constants:
    vec step, recoil  # what the storey's shear adds to the slab's speed in a step
    vec stiffness, dashpot  # per unit of the storey's mass
    vec spring, fast, drop, decay, half_rate
    vec slip_per_speed, half_exponent


cdef struct State:
    vec bearing, speed, speed_gain, grip, friction, shortfall, slope
    vec drift, drift_speed, drift_gain, shear
    vec peak_bearing, peak_top_acceleration


cdef inline void start(Constants* c, State* s, const Ground* g, int exponent) noexcept nogil:
    pass


cdef inline vec power(vec base, int exponent) noexcept nogil:
    cdef vec result = base if exponent & 1 else splat(1)
    while exponent > 1:
        exponent >>= 1
        base *= base
        if exponent & 1:
            result *= base
    return result


cdef inline vec usual_power(vec base) noexcept nogil:
    """base^(USUAL_EXPONENT − 1), without the loop, which costs more than its products."""
    cdef vec square = base * base, fourth = square * square
    return (square * fourth) * (fourth * fourth)


cdef inline void drift(const Constants* c, State* s, int exponent) noexcept nogil:
    """Move to the middle of the step, and advance the Bouc-Wen variable in slip.

    With y that variable along the motion, and slip in slip displacements, the law is
    dy/dslip = 1 − max(y, 0)^n. The linearly implicit trapezoidal rule, capped at 1, is of
    second order for a short slip and saturates for a long one.
    """
    cdef vec zero = splat(0), one = splat(1)
    cdef vec slip = c.slip_per_speed * vabs(s.speed), y = flip_sign(s.grip, s.speed)
    cdef vec bend
    if exponent == USUAL_EXPONENT:
        bend = usual_power(vmax(zero, y))
    else:
        bend = where_less(zero, y, power(y, exponent - 1), zero)
    y += slip * (one - bend * y) / (one + c.half_exponent * slip * bend)
    s.grip = flip_sign(vmin(one, y), s.speed)
    s.bearing += c.step * s.speed
    s.drift += c.step * s.drift_speed
    s.peak_bearing = peak(s.peak_bearing, s.bearing)


cdef inline void predict(const Constants* c, State* s) noexcept nogil:
    """Friction and its slope at the mid-step speed that the last step predicts."""
    cdef vec speed = s.speed + splat(0.5) * s.speed_gain
    s.shortfall = friction_shortfall(speed, c.drop, c.decay)
    s.slope = c.half_rate * flip_sign(s.shortfall, speed)


cdef inline void kick(const Constants* c, State* s, vec ground) noexcept nogil:
    """Find the speeds at the end of the step."""
    cdef vec half = splat(0.5), shake = c.step * ground
    s.shear = c.stiffness * s.drift + c.dashpot * (s.drift_speed + half * s.drift_gain)
    s.peak_top_acceleration = peak(s.peak_top_acceleration, s.shear)
    cdef vec load = c.recoil * s.shear - shake - c.spring * s.bearing

    # One Newton step on the predicted speed. The time step keeps |slope| under 0.35, so a
    # series serves for 1/(1 + slope).
    cdef vec slope = s.grip * s.slope
    cdef vec miss = load - s.speed_gain - s.grip * (c.fast - s.shortfall)
    s.speed_gain += miss * (splat(1) - slope * (splat(1) - slope))

    s.friction = load - s.speed_gain
    s.speed += s.speed_gain
    s.drift_gain = -(shake + c.step * s.shear) - s.speed_gain
    s.drift_speed += s.drift_gain


cdef inline void step(
    const Constants* c, State* s, const Ground* g, int exponent, int stage
) noexcept nogil:
    if stage == 0:
        # Two long chains of operations that do not wait for each other.
        predict(c, s)
        drift(c, s, exponent)
    else:
        kick(c, s, g.middle[0])


cdef inline vec ending(
    const Constants* c, const State* s, const Outlook* rest, int exponent
) noexcept nogil:
    return splat(RUNNING)
