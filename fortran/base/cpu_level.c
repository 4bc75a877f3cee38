/* The widest vectors that both the processor and the operating system support:
 * 0 plain, 1 SSE2, 2 AVX2 with FMA, 3 AVX-512. Fortran has no way to ask. */
int pyplume_cpu_level(void)
{
#if defined(PYPLUME_X86_KERNELS)
    __builtin_cpu_init();
    if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma"))
        return 1;
    if (!__builtin_cpu_supports("avx512f") || !__builtin_cpu_supports("avx512dq") ||
        !__builtin_cpu_supports("avx512vl") || !__builtin_cpu_supports("avx512bw"))
        return 2;
    return 3;
#else
    return 0;
#endif
}
