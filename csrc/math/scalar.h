/* Scalars that give the same bits on every processor. */
#ifndef ATTIQ_MATH_SCALAR_H
#define ATTIQ_MATH_SCALAR_H

#include <float.h>

#include "attiq/types.h"

#if defined(__FAST_MATH__) || (defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__) ||           \
    defined(__ASSOCIATIVE_MATH__) || defined(__RECIPROCAL_MATH__)
#error "attiq must not be built with fast-math: it changes the bits and removes the input checks"
#endif
#if defined(FLT_EVAL_METHOD) && (FLT_EVAL_METHOD != 0) && (FLT_EVAL_METHOD != 16)
#error "attiq must not be built with excess precision; on 32-bit x86 use -msse2 -mfpmath=sse"
#endif

/* Hints for the few places where a count of instructions calls for them. They change no bit. */
#if defined(__clang__)
#define UNROLLED /* Clang warns of each loop that it is asked to unroll and cannot */
#define INLINED static inline __attribute__((always_inline))
#elif defined(__GNUC__) && (__GNUC__ >= 8) && !defined(__FRAMAC__)
#define UNROLLED _Pragma("GCC unroll 6")
#define INLINED static inline __attribute__((always_inline))
#else
#define UNROLLED
#define INLINED static inline
#endif

#define REAL(value) ((attiq_real)(value))
#define REAL_PI REAL(3.141592653589793)

#if ATTIQ_PRECISION == 32
typedef uint32_t real_bits;
#define REAL_EPSILON FLT_EPSILON
#else
typedef uint64_t real_bits;
#define REAL_EPSILON DBL_EPSILON
#endif

typedef union {
    attiq_real value;
    real_bits bits;
} real_pun;

static inline real_bits bits_of_real(attiq_real value)
{
    real_pun pun;
    pun.value = value;
    return pun.bits;
}

/* Correctly rounded, digit by digit, for a normal number; zero for anything smaller. */
#define attiq_soft_sqrt ATTIQ_NAME(soft_sqrt)
attiq_real attiq_soft_sqrt(attiq_real x);

#if defined(__GNUC__) && defined(__arm__) && defined(__ARM_FP)
#define REAL_HAS_ARM_ROOT ((__ARM_FP & (ATTIQ_PRECISION / 8)) != 0)
#else
#define REAL_HAS_ARM_ROOT 0
#endif

#if defined(__GNUC__) && defined(__NO_MATH_ERRNO__) &&                                             \
    (defined(__SSE2__) || defined(__aarch64__) || (defined(__sparc__) && !defined(_SOFT_FLOAT)) || \
     (defined(__riscv_flen) && (__riscv_flen >= ATTIQ_PRECISION)))
#define REAL_HAS_BUILTIN_ROOT 1
#else
#define REAL_HAS_BUILTIN_ROOT 0
#endif

/* Never a call into libm, whatever the compiler's flags. */
static inline attiq_real real_sqrt(attiq_real x)
{
    attiq_real root;
#if REAL_HAS_ARM_ROOT && (ATTIQ_PRECISION == 32)
    __asm__("vsqrt.f32 %0, %1" : "=t"(root) : "t"(x));
#elif REAL_HAS_ARM_ROOT
    __asm__("vsqrt.f64 %P0, %P1" : "=w"(root) : "w"(x));
#elif REAL_HAS_BUILTIN_ROOT && (ATTIQ_PRECISION == 32)
    root = __builtin_sqrtf(x);
#elif REAL_HAS_BUILTIN_ROOT
    root = __builtin_sqrt(x);
#else
    root = attiq_soft_sqrt(x);
#endif
    return root;
}

static inline attiq_real real_abs(attiq_real x)
{
#if defined(__GNUC__) && (ATTIQ_PRECISION == 32)
    return __builtin_fabsf(x);
#elif defined(__GNUC__)
    return __builtin_fabs(x);
#else
    return (x > REAL(0)) ? x : (REAL(0) - x);
#endif
}

/* Of these two, `limit` is returned if x is NaN. */
static inline attiq_real real_min(attiq_real x, attiq_real limit)
{
    return (x < limit) ? x : limit;
}

static inline attiq_real real_max(attiq_real x, attiq_real limit)
{
    return (x > limit) ? x : limit;
}

/* False for NaN. */
static inline bool real_within(attiq_real x, attiq_real low, attiq_real high)
{
    return (x >= low) && (x <= high);
}

/* Rounds to a multiple of 2⁻⁵⁴ (2⁻⁸³ in float64), and -0 to 0. Whatever can decay toward zero is
 * stored through this, so that it makes no difference whether an FPU flushes subnormals. */
static inline attiq_real real_flush(attiq_real x)
{
    const attiq_real tiny = REAL(1.0 / 1073741824.0);
    return (x + tiny) - tiny;
}

/* Converted in halves, because LEON3 has no helper for a 64-bit conversion. */
static inline attiq_real real_seconds(attiq_time duration)
{
    const uint64_t size = (duration < 0) ? (0U - (uint64_t)duration) : (uint64_t)duration;
    const uint32_t high = (uint32_t)(size >> 32U);
    const uint32_t low = (uint32_t)size;
    const attiq_real seconds = ((REAL(high) * REAL(4294967296.0)) + REAL(low)) / REAL(1e9);
    return (duration < 0) ? -seconds : seconds;
}

/* Wraps rather than overflows, so that any two time stamps have a difference. */
static inline attiq_time time_between(attiq_time earlier, attiq_time later)
{
    const uint64_t difference = (uint64_t)later - (uint64_t)earlier;
    return (attiq_time)difference;
}

#endif
