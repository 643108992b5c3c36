/* The QKF's covariance step (Choukroun et al. 2006, eqs. 61h to 61k). */
#ifndef ATTIQ_FILTERS_QKF_PREDICT_H
#define ATTIQ_FILTERS_QKF_PREDICT_H

#include "attiq/qkf.h"
#include "filters/time_step.h"
#include "filters/transition.h"

#define attiq_qkf_predict ATTIQ_NAME(qkf_predict)
void attiq_qkf_predict(attiq_qkf *filter, const time_step *step);

#define attiq_qkf_predict_freely ATTIQ_NAME(qkf_predict_freely)
void attiq_qkf_predict_freely(attiq_qkf *filter, const transition *step);

#endif
