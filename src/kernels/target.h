/* One source, built once per instruction set.
 *
 * A file named *_vector.c includes this header and names each function that it exports TARGETED(name). Its ordinary
 * header declares them with SIMD_DECLARE, and callers pick one with SIMD_PICK (see simd.h).
 */
#ifndef GATESAT_KERNELS_TARGET_H
#define GATESAT_KERNELS_TARGET_H

#if defined(TARGET_AVX512)
#include <immintrin.h>
#define TARGETED(name) name##_avx512
#define VECTOR_BYTES 64
#elif defined(TARGET_AVX2)
#include <immintrin.h>
#define TARGETED(name) name##_avx2
#define VECTOR_BYTES 32
#else
#define TARGETED(name) name##_portable
#define VECTOR_BYTES 16
#endif

#endif
