/* All that flight software needs. */
#ifndef ATTIQ_ATTIQ_H
#define ATTIQ_ATTIQ_H

#include "attiq/body.h"
#include "attiq/calibration.h"
#include "attiq/checkpoint.h"
#include "attiq/environment.h"
#include "attiq/estimator.h"
#include "attiq/health.h"
#include "attiq/in_orbit.h"
#include "attiq/photodiodes.h"
#include "attiq/pointing.h"
#include "attiq/quaternion.h"
#include "attiq/self_test.h"
#include "attiq/solvers.h"

#endif
