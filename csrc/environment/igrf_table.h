/* The IGRF's models, five years apart from 2000 on. */
#ifndef ATTIQ_ENVIRONMENT_IGRF_TABLE_H
#define ATTIQ_ENVIRONMENT_IGRF_TABLE_H

#include "math/scalar.h"

#define IGRF_DEGREE 13U
#define IGRF_MODELS 7U
#define IGRF_TERMS 104U

/* In µT and Gauss-normalised, which takes the square roots out of the recursion. */
typedef struct {
    attiq_real g, h;
} igrf_term;

/* The terms go by order, and within an order by degree. */
#define attiq_igrf_table ATTIQ_NAME(igrf_table)
extern const igrf_term attiq_igrf_table[IGRF_TERMS][IGRF_MODELS];

/* For each term, (n² - m²) / (4n² - 1). */
#define attiq_igrf_recursion ATTIQ_NAME(igrf_recursion)
extern const attiq_real attiq_igrf_recursion[IGRF_TERMS];

#endif
