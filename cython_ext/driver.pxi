# Runs any kernel over a record: fills lanes, steps, ends runs and records histories.
#
# `assemble.py` puts this after a kernel file, which defines Constants, State, COMPONENTS,
# STAGES, start, step and ending. `models/compiled.py` is the only caller, and checks shapes.

from cpython.buffer cimport PyBUF_C_CONTIGUOUS, PyBuffer_Release, PyObject_GetBuffer
from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport isfinite, isnan
from libc.stdint cimport uint8_t, uint64_t
from libc.stdlib cimport free
from libc.string cimport memset
from posix.stdlib cimport posix_memalign

from vector cimport COLLAPSED, LANES, RUNNING, Ground, Outlook, splat, vabs, vec

cdef extern from "vector.h" nogil:
    uint64_t FLUSH_DENORMALS
    uint64_t float_mode()
    void set_float_mode(uint64_t mode)

cdef enum:
    # Vectors stepped in turn, so that one's long chain of dependent operations overlaps
    # with the others'.
    PACKS = 8
    # Samples between looks at whether runs have ended.
    STRETCH = 32

cdef enum:
    # models.base.Status
    STATUS_OK = 0
    STATUS_COLLAPSED = 1
    STATUS_NON_FINITE = 2
    STATUS_PENDING = 255


cdef struct Pack:
    vec scale
    State state
    Constants constants


cdef struct Job:
    const float* acceleration  # (sample, component)
    const float* outlook  # (stretch, field of Outlook), unscaled
    Py_ssize_t samples
    int substeps
    int size
    const float* constants  # (variant, field of Constants)
    const int* variant  # of each run
    const float* scale  # of each run
    Py_ssize_t runs
    const int* wanted  # fields of State to report
    Py_ssize_t reported
    float* final  # (run, wanted field)
    uint8_t* status  # of each run
    float* trace  # (step, wanted field) of the first run, or NULL
    Py_ssize_t traced


cdef inline float* lane_of(void* vectors, int lane) noexcept nogil:
    """A lane of a struct of vectors. Its field i is at [i * LANES]."""
    return <float*>vectors + lane


cdef struct Motion:
    # Ground, before scaling.
    float[2] start
    float[2] end
    float[2] around


cdef inline Ground scaled(vec scale, const Motion* motion) noexcept nogil:
    cdef Ground ground
    cdef int axis
    for axis in range(COMPONENTS):
        ground.start[axis] = scale * splat(motion.start[axis])
        ground.middle[axis] = scale * splat(<float>0.5 * (motion.start[axis] + motion.end[axis]))
        ground.end[axis] = scale * splat(motion.end[axis])
        ground.around[axis] = scale * splat(motion.around[axis])
    return ground


cdef inline void sweep(
    Pack* packs, int count, const Motion* motion, int size, int stage
) noexcept nogil:
    cdef Ground ground
    cdef int k
    if stage < STAGES:
        for k in range(count):
            ground = scaled(packs[k].scale, motion)
            step(&packs[k].constants, &packs[k].state, &ground, size, stage)


cdef void report(const Job* job, State* state, int lane, float* row) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(job.reported):
        row[i] = lane_of(state, lane)[job.wanted[i] * LANES]


cdef void advance(
    Job* job, Pack* packs, int count, Py_ssize_t first, Py_ssize_t last
) noexcept nogil:
    """Step from one sample to another.

    This is the only copy of a kernel's step in machine code. The compiler could round two
    copies differently, and a run's result would then depend on where it ran.
    """
    cdef Motion motion
    cdef float[2] rise
    cdef const float* sampled
    cdef float kink, share = <float>1 / job.substeps
    cdef int axis, substep, size = job.size, substeps = job.substeps
    cdef Py_ssize_t sample
    for sample in range(first, last):
        sampled = job.acceleration + sample * COMPONENTS
        for axis in range(COMPONENTS):
            rise[axis] = share * (sampled[COMPONENTS + axis] - sampled[axis])
            if sample:
                kink = rise[axis] - share * (sampled[axis] - sampled[axis - COMPONENTS])
            else:
                kink = rise[axis] - <float>3 * sampled[axis]  # the ground was still until now
            motion.end[axis] = sampled[axis]
            motion.around[axis] = sampled[axis] + <float>(1 / 6.0) * kink
        for substep in range(1, substeps + 1):
            for axis in range(COMPONENTS):
                motion.start[axis] = motion.end[axis]
                motion.end[axis] = sampled[axis] + substep * rise[axis]
            sweep(packs, count, &motion, size, 0)
            sweep(packs, count, &motion, size, 1)
            sweep(packs, count, &motion, size, 2)
            sweep(packs, count, &motion, size, 3)
            sweep(packs, count, &motion, size, 4)
            sweep(packs, count, &motion, size, 5)
            for axis in range(COMPONENTS):
                motion.around[axis] = motion.end[axis]
            if job.trace != NULL:
                report(job, &packs.state, 0, job.trace + job.traced * job.reported)
                job.traced += 1


cdef void load(const Job* job, Pack* pack, Py_ssize_t first) noexcept nogil:
    """Put runs into a pack's lanes. Spare lanes repeat the last run."""
    cdef Py_ssize_t run, i, fields = sizeof(Constants) // sizeof(vec)
    cdef int lane
    for lane in range(LANES):
        run = min(first + lane, job.runs - 1)
        lane_of(&pack.scale, lane)[0] = job.scale[run]
        for i in range(fields):
            lane_of(&pack.constants, lane)[i * LANES] = job.constants[job.variant[run] * fields + i]
    memset(&pack.state, 0, sizeof(State))
    cdef Motion motion
    for i in range(COMPONENTS):
        motion.start[i] = motion.end[i] = motion.around[i] = job.acceleration[i]
    cdef Ground ground = scaled(pack.scale, &motion)
    start(&pack.constants, &pack.state, &ground, job.size)


cdef bint sound(Pack* pack, int lane) noexcept nogil:
    """Whether a lane's state is finite, with no NaN among its constants for a clamp to hide."""
    cdef size_t i
    for i in range(sizeof(State) // sizeof(vec)):
        if not isfinite(lane_of(&pack.state, lane)[i * LANES]):
            return False
    for i in range(sizeof(Constants) // sizeof(vec)):
        if isnan(lane_of(&pack.constants, lane)[i * LANES]):
            return False
    return True


cdef bint retire(const Job* job, Pack* pack, Py_ssize_t first, Py_ssize_t sample) noexcept nogil:
    """Report the runs that have just ended, and say whether all of the pack's have.

    A run is reported at its own end, however long its neighbours keep the pack going.
    """
    cdef bint last = sample == job.samples - 1, all_ended = True
    cdef Outlook outlook
    cdef size_t i, fields = sizeof(Outlook) // sizeof(vec)
    for i in range(fields):
        (<vec*>&outlook)[i] = splat(job.outlook[sample // STRETCH * fields + i]) * vabs(pack.scale)
    cdef vec verdicts = ending(&pack.constants, &pack.state, &outlook, job.size)
    cdef float verdict
    cdef Py_ssize_t run
    cdef int lane
    for lane in range(min(<Py_ssize_t>LANES, job.runs - first)):
        run, verdict = first + lane, lane_of(&verdicts, lane)[0]
        if job.status[run] != STATUS_PENDING:
            continue
        # A history goes on to the end of the record unless the structure collapses.
        if not (last or verdict == COLLAPSED or (verdict != RUNNING and job.trace == NULL)):
            all_ended = False
            continue
        report(job, &pack.state, lane, job.final + run * job.reported)
        if not sound(pack, lane):
            job.status[run] = STATUS_NON_FINITE
        else:
            job.status[run] = STATUS_COLLAPSED if verdict == COLLAPSED else STATUS_OK
    return all_ended


cdef void run_block(Job* job, Pack* packs, Py_ssize_t first) noexcept nogil:
    """Take up to PACKS vectors of runs through the record, dropping each as it ends."""
    cdef Py_ssize_t[PACKS] firsts
    cdef Py_ssize_t sample = 0, until
    cdef int k, count = 0
    while count < PACKS and first < job.runs:
        firsts[count] = first
        load(job, packs + count, first)
        count, first = count + 1, first + LANES
    if job.trace != NULL:
        report(job, &packs.state, 0, job.trace)
        job.traced = 1
    while count:
        until = min(sample + STRETCH, job.samples - 1)
        advance(job, packs, count, sample, until)
        sample = until
        for k in range(count - 1, -1, -1):
            if retire(job, packs + k, firsts[k], sample):
                count -= 1
                packs[k] = packs[count]
                firsts[k] = firsts[count]


cdef void* address(array) except? NULL:
    """Where a contiguous array's data are. Typed memoryviews would triple the build time."""
    cdef Py_buffer view
    PyObject_GetBuffer(array, &view, PyBUF_C_CONTIGUOUS)
    cdef void* data = view.buf
    PyBuffer_Release(&view)
    return data


def run(
    acceleration, outlook, int substeps, int size, constants, variant, scale, wanted,
    final, status, trace,
):
    """Fill `final`, `status` and, unless it is None, `trace`. Returns the rows traced."""
    cdef Job job
    job.acceleration, job.samples = <float*>address(acceleration), len(acceleration)
    job.outlook = <float*>address(outlook)
    job.substeps, job.size = substeps, size
    job.constants = <float*>address(constants)
    job.variant = <int*>address(variant)
    job.scale, job.runs = <float*>address(scale), len(scale)
    job.wanted, job.reported = <int*>address(wanted), len(wanted)
    job.final = <float*>address(final)
    job.status = <uint8_t*>address(status)
    job.trace, job.traced = NULL, 0
    if trace is not None:
        job.trace = <float*>address(trace)
    cdef void* packs
    if posix_memalign(&packs, 64, PACKS * sizeof(Pack)):
        raise MemoryError
    cdef Py_ssize_t first = 0
    cdef uint64_t mode
    memset(job.status, STATUS_PENDING, job.runs)
    try:
        while first < job.runs:
            with nogil:
                mode = float_mode()
                set_float_mode(mode | FLUSH_DENORMALS)
                run_block(&job, <Pack*>packs, first)
                set_float_mode(mode)
            first += PACKS * LANES
            PyErr_CheckSignals()
    finally:
        free(packs)
    return job.traced


if STAGES > 6:
    raise ImportError("the driver runs at most 6 stages of a step")

lanes = LANES
stretch = STRETCH
components = COMPONENTS
