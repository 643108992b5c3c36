/* Hamilton's quaternions, scalar last, as in SciPy. Those that are given must have unit length.
 *
 * Read q as turning vectors from one frame into another: an attitude, from body to reference. */
#ifndef ATTIQ_QUATERNION_H
#define ATTIQ_QUATERNION_H

#include "attiq/types.h"

/* The rotation b, and then a. If b is from body to orbit and a from orbit to GCRF, this is from
 * body to GCRF. */
#define attiq_quat_product ATTIQ_NAME(quat_product)
ATTIQ_API attiq_quat attiq_quat_product(attiq_quat a, attiq_quat b);

#define attiq_quat_inverse ATTIQ_NAME(quat_inverse)
ATTIQ_API attiq_quat attiq_quat_inverse(attiq_quat q);

#define attiq_quat_rotate ATTIQ_NAME(quat_rotate)
ATTIQ_API attiq_vec3 attiq_quat_rotate(attiq_quat q, attiq_vec3 v);

/* The rotation vector, in body axes and at most π long, by which `attitude` is turned away from
 * `target`. A controller's torque opposes it. The sign of either quaternion does not matter. */
#define attiq_quat_error ATTIQ_NAME(quat_error)
ATTIQ_API attiq_vec3 attiq_quat_error(attiq_quat attitude, attiq_quat target);

/* A turn about that vector, by its length. */
#define attiq_quat_from_rotvec ATTIQ_NAME(quat_from_rotvec)
ATTIQ_API attiq_quat attiq_quat_from_rotvec(attiq_vec3 angle);

/* The matrix that turns vectors as q does. For an attitude, its columns are the body's axes. */
#define attiq_quat_to_matrix ATTIQ_NAME(quat_to_matrix)
ATTIQ_API attiq_mat3 attiq_quat_to_matrix(attiq_quat q);

/* Its w is not negative. ATTIQ_BAD_VALUE, and q as it was, unless the matrix is a rotation to about
 * one part in 100. */
#define attiq_quat_from_matrix ATTIQ_NAME(quat_from_matrix)
ATTIQ_API attiq_status attiq_quat_from_matrix(const attiq_mat3 *matrix, attiq_quat *q);

#endif
