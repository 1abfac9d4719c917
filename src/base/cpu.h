/*
 * Which instructions the hot loops may use. Such a loop is written once, as an ALWAYS_INLINE
 * function, and compiled twice: in a plain function and in one that is WITH_AVX2. Its caller picks
 * one by the kind that it was given. Both compute the same.
 */
#ifndef BASE_CPU_H
#define BASE_CPU_H

#include <stdbool.h>
#include <stdint.h>

/* For functions that are specialised by their caller's instructions or by constant arguments. */
#define ALWAYS_INLINE static inline __attribute__((always_inline))

/*
 * Where speculative store bypass is off, as on many virtual machines, a load waits until every
 * store before it has its address. So a loop whose stores go where its loads say does several
 * loads first, and this stops the compiler from moving them down again.
 */
#define KEEP_LOADS_ABOVE() __asm__ volatile("" ::: "memory")

/* Hides where a value came from, so that the compiler neither computes it again nor branches. */
#define KEEP_IN_REGISTER(variable) __asm__("" : "+r"(variable))

/* For a condition that cannot be predicted. */
ALWAYS_INLINE uint32_t branchless(bool condition, uint32_t if_so, uint32_t if_not)
{
    KEEP_IN_REGISTER(if_not);
    uint32_t picked = condition ? if_so : if_not;
    KEEP_IN_REGISTER(picked);
    return picked;
}

enum cpu_kind { CPU_PLAIN, CPU_AVX2 };

#ifdef __x86_64__
#define WITH_AVX2 __attribute__((target("avx2,bmi,bmi2,lzcnt")))

/* Not every compiler can ask for LZCNT, but every processor with the other three has it. */
static inline enum cpu_kind cpu_kind(void)
{
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi") &&
                   __builtin_cpu_supports("bmi2")
               ? CPU_AVX2
               : CPU_PLAIN;
}
#else
#define WITH_AVX2

static inline enum cpu_kind cpu_kind(void)
{
    return CPU_PLAIN;
}
#endif

#endif
