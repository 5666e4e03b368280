# Velocity-dependent Coulomb friction, with true sticking.

from vector cimport clamp, vabs, vec, vexp2, vmax, vmin


cdef inline vec friction_shortfall(vec speed, vec drop, vec decay) noexcept nogil:
    """How far friction is below its fast value: drop·exp(−α|v|), with decay = −α·log2(e).

    Friction is `fast` less this, and its slope against |v| is α times this.
    """
    return drop * vexp2(decay * vabs(speed))


cdef struct Pair:
    vec first
    vec second


cdef inline Pair solve_pair(Pair alone, Pair cross, vec gain, Pair bound) noexcept nogil:
    """The friction forces on two coupled surfaces, each stuck or at its bound.

    With slip speeds `free − A·force` at the end of a step, and A positive definite:
    alone[i] = free[i]/A[i,i] is the force that stops surface i if the other has none,
    cross[i] = A[i,j]/A[i,i], and gain = 1/(1 − cross[0]·cross[1]).

    Three clamps solve this exactly. The first gives a force from which the second
    surface's is already right, and the last corrects the first for it.
    """
    cdef Pair force
    force.first = clamp(gain * (alone.first - cross.first * alone.second), bound.first)
    force.second = clamp(alone.second - cross.second * force.first, bound.second)
    force.first = clamp(alone.first - cross.first * force.second, bound.first)
    return force


cdef struct Span:
    vec low
    vec high


cdef inline Span coulomb_span(
    vec before, vec after, vec bound, vec blur, vec centre
) noexcept nogil:
    """The mean forces that Coulomb friction can give over a step, added to `centre`.

    A surface that is sliding keeps its full force until it stops, which the speed `before`
    and an estimate of that `after` put at a share |before|/(|before| + |after|) of the
    step. Only the rest of the step is free to stick or to reverse. Allowing ±bound for
    all of it would reverse the force early, an error of first order. Speeds far under
    `blur` count as rest, so that round-off has no say.
    """
    cdef vec spent = bound * before / (vabs(before) + blur + vabs(after))
    cdef vec left = bound - vabs(spent)
    centre += spent
    return Span(centre - left, centre + left)


cdef inline vec within(vec force, Span span) noexcept nogil:
    """The nearest force in a span. A NaN in the force comes through."""
    return vmin(span.high, vmax(span.low, force))
