/* What a build chooses. A program must be compiled with the same choices as the library. */
#ifndef ATTIQ_CONFIG_H
#define ATTIQ_CONFIG_H

/* Bits in attiq_real: 32 or 64. */
#ifndef ATTIQ_PRECISION
#define ATTIQ_PRECISION 32
#endif

/* The parts of the flight build, each 1 or 0. */
#ifndef ATTIQ_WITH_QKF
#define ATTIQ_WITH_QKF 1
#endif
#ifndef ATTIQ_WITH_HQF
#define ATTIQ_WITH_HQF 1
#endif
#ifndef ATTIQ_WITH_ENVIRONMENT
#define ATTIQ_WITH_ENVIRONMENT 1
#endif
#ifndef ATTIQ_WITH_ORBIT
#define ATTIQ_WITH_ORBIT ATTIQ_WITH_ENVIRONMENT
#endif
#if ATTIQ_WITH_ORBIT && !ATTIQ_WITH_ENVIRONMENT
#error "ATTIQ_WITH_ORBIT needs ATTIQ_WITH_ENVIRONMENT"
#endif

/* The most states that the qkf can hold. Six are the attitude and the gyro's bias, and the rest
 * are for the sensors' errors. A build with six has none of the code that learns those. */
#ifndef ATTIQ_MAX_STATES
#define ATTIQ_MAX_STATES 36
#endif
#if (ATTIQ_MAX_STATES < 6) || (ATTIQ_MAX_STATES > 72)
#error "ATTIQ_MAX_STATES must be from 6 to 72"
#endif
#if ATTIQ_WITH_QKF && (ATTIQ_MAX_STATES > 6)
#define ATTIQ_WITH_LEARNING 1
#else
#define ATTIQ_WITH_LEARNING 0
#endif

/* The model of a rigid body. It is learnt, so a build that learns nothing has none. */
#ifndef ATTIQ_WITH_DYNAMICS
#define ATTIQ_WITH_DYNAMICS 1
#endif
#if ATTIQ_WITH_DYNAMICS && ATTIQ_WITH_LEARNING
#define ATTIQ_WITH_BODY 1
#else
#define ATTIQ_WITH_BODY 0
#endif

/* Photodiodes need the Sun, and learn the Earth's albedo. */
#ifndef ATTIQ_WITH_PHOTODIODES
#define ATTIQ_WITH_PHOTODIODES 1
#endif
#if !(ATTIQ_WITH_LEARNING && ATTIQ_WITH_ENVIRONMENT)
#undef ATTIQ_WITH_PHOTODIODES
#define ATTIQ_WITH_PHOTODIODES 0
#endif

/* The papers' other filters, which are for study and not for flight. */
#ifndef ATTIQ_WITH_STUDY
#define ATTIQ_WITH_STUDY 0
#endif

/* Engines with the same numerics version give the same bits. */
#define ATTIQ_NUMERICS_VERSION 3

/* Link names carry the precision, so that a mix-up fails to link. */
#if ATTIQ_PRECISION == 32
#define ATTIQ_NAME(name) attiq_f32_##name
#elif ATTIQ_PRECISION == 64
#define ATTIQ_NAME(name) attiq_f64_##name
#else
#error "ATTIQ_PRECISION must be 32 or 64"
#endif

#ifdef __cplusplus
#define ATTIQ_API extern "C"
#else
#define ATTIQ_API extern
#endif

#endif
