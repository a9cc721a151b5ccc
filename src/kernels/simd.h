/* The choice of instruction set, made at run time. */
#ifndef GATESAT_KERNELS_SIMD_H
#define GATESAT_KERNELS_SIMD_H

#include "query/job.h"

/* AVX-512 here means F, BW, DQ, VL and VPOPCNTDQ: Ice Lake, Zen 4 and later. */
bool simd_available(Simd simd);
/* The widest available set for SIMD_AUTO; any other is returned as it is. */
Simd simd_resolve(Simd simd);

/* Declares the three builds of a function, given a function type, or of a constant table, given its type. */
#define SIMD_DECLARE(Type, name) extern Type name##_avx512, name##_avx2, name##_portable

/* The address of the build for a resolved Simd. */
#ifdef __x86_64__
#define SIMD_PICK(simd, name)                                                                                          \
    ((simd) == SIMD_AVX512 ? &name##_avx512 : (simd) == SIMD_AVX2 ? &name##_avx2 : &name##_portable)
#else
#define SIMD_PICK(simd, name) ((void)(simd), &name##_portable)
#endif

#endif
