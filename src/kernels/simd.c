#include "kernels/simd.h"

bool simd_available(Simd simd) {
    if (simd == SIMD_AUTO || simd == SIMD_PORTABLE) return true;
#ifdef __x86_64__
    if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("bmi2")) return false;
    return simd == SIMD_AVX2 || (__builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512dq") &&
                                 __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512vpopcntdq"));
#else
    return false;
#endif
}

Simd simd_resolve(Simd simd) {
    if (simd != SIMD_AUTO) return simd;
    if (simd_available(SIMD_AVX512)) return SIMD_AVX512;
    return simd_available(SIMD_AVX2) ? SIMD_AVX2 : SIMD_PORTABLE;
}
