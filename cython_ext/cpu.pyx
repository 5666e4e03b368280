"""Which instruction sets this processor and its operating system can run."""

cdef extern from *:
    """
    #if defined(__x86_64__)
    #define HAS(feature) __builtin_cpu_supports(feature)
    #else
    #define HAS(feature) 0
    #endif
    /* The same features as the compiler flags in meson.build. */
    #define RUNS_AVX2 (HAS("avx2") && HAS("fma"))
    #define RUNS_AVX512 (RUNS_AVX2 && HAS("avx512f") && HAS("avx512dq") && HAS("avx512vl"))
    """
    bint RUNS_AVX2
    bint RUNS_AVX512
    const char* BUILT_ISAS

built = BUILT_ISAS.decode("ascii").split(",")
supported = {"baseline": True, "avx2": RUNS_AVX2, "avx512": RUNS_AVX512}
