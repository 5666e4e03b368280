# A rigid deck on two pendulum bearings, one on the abutment and one on a flexible pier.
# Forces are per unit of the deck's mass. models/fps_bridge.py sets the constants.

from friction cimport Pair, friction_bound, solve_pair
from vector cimport RUNNING, Ground, Outlook, peak, splat, vec

cdef enum:
    COMPONENTS = 1
    STAGES = 1
    MODES = 50


cdef struct Constants:
    vec half_step, spring, fast, drop, decay
    vec deck_xv, deck_xf, deck_xr, deck_vf
    vec top_vf, stop_pier, stop_abutment, cross_pier, cross_abutment, gain
    vec[MODES] xx, xv, xf, xg, xr, vx, vv, vf, vg, vr


cdef struct State:
    vec deck, deck_speed, top, top_speed, pier_friction, abutment_friction
    vec peak_bearing_pier, peak_bearing_abutment, peak_pier_top
    vec[MODES] mode, mode_speed


cdef inline void start(Constants* c, State* s, const Ground* g, int modes) noexcept nogil:
    pass


cdef inline void step(
    const Constants* c, State* s, const Ground* g, int modes, int stage
) noexcept nogil:
    cdef vec ground = g.middle[0], ramp = g.end[0] - g.start[0]
    cdef vec deck = s.deck + c.half_step * s.deck_speed
    cdef vec pull = c.spring * (deck - s.top - c.half_step * s.top_speed)
    cdef vec load = -ground - pull - c.spring * deck
    cdef vec deck_speed = s.deck_speed + c.deck_vf * load
    cdef vec top = splat(0), top_speed = splat(0), x, v
    cdef int i
    for i in range(modes):
        x, v = s.mode[i], s.mode_speed[i]
        s.mode[i] = x + (c.xx[i] * x + c.xv[i] * v + c.xf[i] * pull + c.xg[i] * ground + c.xr[i] * ramp)
        v = v + (c.vx[i] * x + c.vv[i] * v + c.vf[i] * pull + c.vg[i] * ground + c.vr[i] * ramp)
        s.mode_speed[i] = v
        top_speed += v
    cdef vec slowed = deck_speed - c.deck_vf * (s.pier_friction + s.abutment_friction)
    cdef vec middle = splat(0.5) * (s.deck_speed + slowed)
    cdef vec top_middle = splat(0.5) * (s.top_speed + top_speed + c.top_vf * s.pier_friction)
    cdef Pair force = solve_pair(
        Pair(c.stop_pier * (deck_speed - top_speed), c.stop_abutment * deck_speed),
        Pair(c.cross_pier, c.cross_abutment),
        c.gain,
        Pair(
            friction_bound(middle - top_middle, c.fast, c.drop, c.decay),
            friction_bound(middle, c.fast, c.drop, c.decay),
        ),
    )
    for i in range(modes):
        s.mode[i] += c.xf[i] * force.first
        s.mode_speed[i] += c.vf[i] * force.first
        top += s.mode[i]
    s.top, s.top_speed = top, top_speed + c.top_vf * force.first
    s.deck += c.deck_xv * s.deck_speed + c.deck_xf * (load - force.first - force.second) + c.deck_xr * ramp
    s.deck_speed = deck_speed - c.deck_vf * (force.first + force.second)
    s.pier_friction, s.abutment_friction = force.first, force.second
    s.peak_bearing_pier = peak(s.peak_bearing_pier, s.deck - top)
    s.peak_bearing_abutment = peak(s.peak_bearing_abutment, s.deck)
    s.peak_pier_top = peak(s.peak_pier_top, top)


cdef inline vec ending(
    const Constants* c, const State* s, const Outlook* rest, int modes
) noexcept nogil:
    return splat(RUNNING)
