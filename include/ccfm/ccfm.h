/* The C interface. docs/library.md is its guide, and the C++ headers say what each call does.
 *
 * A function that can fail returns CCFM_OK or an error code, and ccfm_last_error() then has the message. An
 * object comes back through the last argument, which is null after a failure. Free each object with its own
 * function, which accepts null. Objects do not depend on those that they were made from. */
#ifndef CCFM_H
#define CCFM_H

/* NOLINTBEGIN(modernize-*): this is C. */
#include <stddef.h>

#include "ccfm/export.h"

#ifdef __cplusplus
extern "C" {
#endif

enum {
  CCFM_OK = 0,
  CCFM_INVALID_INPUT = 1,
  CCFM_IO = 2,
  CCFM_UNAVAILABLE = 3,
  CCFM_OUT_OF_RANGE = 4,
  CCFM_OVERFLOW = 5,
  CCFM_INTERNAL = 6 /* Anything else, such as a lack of memory. */
};
enum { CCFM_GLUON = 0, CCFM_SEA = 1, CCFM_U_VALENCE = 2, CCFM_D_VALENCE = 3 };
enum { CCFM_D = 4, CCFM_U = 5, CCFM_S = 6, CCFM_C = 7, CCFM_B = 8, CCFM_T = 9 };
enum { CCFM_DBAR = 10, CCFM_UBAR = 11, CCFM_SBAR = 12, CCFM_CBAR = 13, CCFM_BBAR = 14, CCFM_TBAR = 15 };
enum { CCFM_OUTSIDE_ERROR = 0, CCFM_OUTSIDE_CLAMP = 1, CCFM_OUTSIDE_ZERO = 2 };
enum { CCFM_KT_UP_TO_P = 0, CCFM_KT_ALL = 1 };
enum { CCFM_FORMAT_UPDFEVOLV = 0, CCFM_FORMAT_TMDLIB = 1, CCFM_FORMAT_TMDLIB_DENSE = 2 };
enum {
  CCFM_F2 = 0,
  CCFM_FL = 1,
  CCFM_F2C = 2,
  CCFM_FLC = 3,
  CCFM_F2B = 4,
  CCFM_FLB = 5,
  CCFM_SIGMA_R = 6,
  CCFM_SIGMA_RC = 7,
  CCFM_SIGMA_RB = 8
};

typedef struct ccfm_config ccfm_config;
typedef struct ccfm_result ccfm_result;
typedef struct ccfm_density ccfm_density;
typedef struct ccfm_dis ccfm_dis;
typedef struct ccfm_kernel ccfm_kernel;
typedef struct ccfm_prepared ccfm_prepared;

/* Receives the share of the run that is done, about once a second. Returning 0 cancels the run. */
typedef int (*ccfm_progress)(double share, double seconds_left, void* user);

/* xA0(x) */
typedef double (*ccfm_start)(double x, void* user);

CCFM_API const char* ccfm_version(void);

/* The message of this thread's last failure. It lasts until the next one. */
CCFM_API const char* ccfm_last_error(void);

/* For a binding's own checks: makes `message` the last failure, and returns CCFM_INVALID_INPUT. */
CCFM_API int ccfm_reject(const char* message);

CCFM_API int ccfm_config_new(ccfm_config** config);
CCFM_API int ccfm_config_load(const char* path, ccfm_config** config);
CCFM_API int ccfm_config_set(ccfm_config* config, const char* key, const char* value);
CCFM_API int ccfm_config_reset(ccfm_config* config, const char* key);
CCFM_API void ccfm_config_free(ccfm_config* config);

/* `threads` is 0 for all cores, and `progress` may be null. A cancelled run returns the chains so far. */
CCFM_API int ccfm_evolve(const ccfm_config* config, int threads, ccfm_progress progress, void* user,
                         ccfm_result** result);
CCFM_API int ccfm_result_load(const char* path, ccfm_result** result);
/* In the pb scheme, the 13 species for another collinear set. `pdf` is as start.pdf. */
CCFM_API int ccfm_result_fold_set(const ccfm_result* kernels, const char* pdf, ccfm_result** result);
CCFM_API int ccfm_result_save(const ccfm_result* result, const char* path);
CCFM_API int ccfm_result_export(const ccfm_result* result, const char* path, int format);
/* One warning a line, or an empty string. It lasts as long as the result. */
CCFM_API const char* ccfm_result_warnings(const ccfm_result* result);
CCFM_API void ccfm_result_free(ccfm_result* result);

CCFM_API int ccfm_density_new(const ccfm_result* result, int parton, int outside, ccfm_density** density);
/* `error` may be null, which is faster. */
CCFM_API int ccfm_density_value(const ccfm_density* density, double x, double kt2, double p, double* value,
                                double* error);
CCFM_API int ccfm_density_integrated(const ccfm_density* density, double x, double p, int kt_range,
                                     double* value, double* error);
CCFM_API void ccfm_density_free(ccfm_density* density);

/* Structure functions. `masses` holds m_light, m_charm and m_bottom, or is null for the result's own. */
CCFM_API int ccfm_dis_new(const ccfm_result* result, const double* masses, ccfm_dis** dis);
/* Only a reduced cross section uses `y`. `error` may be null. */
CCFM_API int ccfm_dis_value(const ccfm_dis* dis, int observable, double x, double q2, double y, double* value,
                            double* error);
CCFM_API void ccfm_dis_free(ccfm_dis* dis);

CCFM_API int ccfm_kernel_new(const ccfm_result* result, int parton, ccfm_kernel** kernel);
/* `a` holds A1 ... A6 of the standard form. */
CCFM_API int ccfm_kernel_fold(const ccfm_kernel* kernel, const double* a, ccfm_result** result);
CCFM_API int ccfm_kernel_fold_function(const ccfm_kernel* kernel, ccfm_start start, void* user,
                                       ccfm_result** result);
CCFM_API int ccfm_kernel_prepare(const ccfm_kernel* kernel, size_t count, const double* x, const double* kt2,
                                 const double* p, ccfm_prepared** prepared);
CCFM_API void ccfm_kernel_free(ccfm_kernel* kernel);

/* `count` is the number of prepared points. `gradients` is null, or has room for 6 numbers a point. */
CCFM_API int ccfm_prepared_evaluate(const ccfm_prepared* prepared, const double* a, size_t count,
                                    double* values, double* gradients);
CCFM_API void ccfm_prepared_free(ccfm_prepared* prepared);

#ifdef __cplusplus
}
#endif
/* NOLINTEND(modernize-*) */

#endif
