# The bilinear law with kinematic hardening: a linear spring beside an elastic-perfectly
# plastic one, whose stretch is the law's only memory.

from vector cimport clamp, vec


cdef inline vec bilinear_stretch(vec stretch, vec move, vec yield_displacement) noexcept nogil:
    """The plastic spring's stretch after a move. Exact if the move does not turn back."""
    return clamp(stretch + move, yield_displacement)


cdef inline vec bilinear_force(
    vec displacement, vec stretch, vec hardening, vec yielding
) noexcept nogil:
    """The force, with hardening = r·k and yielding = (1 − r)·k.

    k is the elastic stiffness and r the post-yield ratio, which may be negative.
    """
    return hardening * displacement + yielding * stretch
