/** @file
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

/** What a function returns. CCFM_INTERNAL is anything else, such as a lack of memory. */
enum ccfm_codes {
  CCFM_OK = 0,
  CCFM_INVALID_INPUT = 1,
  CCFM_IO = 2,
  CCFM_UNAVAILABLE = 3,
  CCFM_OUT_OF_RANGE = 4,
  CCFM_OVERFLOW = 5,
  CCFM_INTERNAL = 6
};
/** The species of the CCFM schemes. */
enum ccfm_partons { CCFM_GLUON = 0, CCFM_SEA = 1, CCFM_U_VALENCE = 2, CCFM_D_VALENCE = 3 };
/** The quarks of the pb scheme. */
enum ccfm_quarks { CCFM_D = 4, CCFM_U = 5, CCFM_S = 6, CCFM_C = 7, CCFM_B = 8, CCFM_T = 9 };
/** Its antiquarks. */
enum ccfm_antiquarks {
  CCFM_DBAR = 10,
  CCFM_UBAR = 11,
  CCFM_SBAR = 12,
  CCFM_CBAR = 13,
  CCFM_BBAR = 14,
  CCFM_TBAR = 15
};
/** What a point outside the grid gives. */
enum ccfm_outside_rules { CCFM_OUTSIDE_ERROR = 0, CCFM_OUTSIDE_CLAMP = 1, CCFM_OUTSIDE_ZERO = 2 };
/** The axes of a grid. */
enum ccfm_axes { CCFM_X_EDGES = 0, CCFM_KT2_EDGES = 1, CCFM_P_SLICES = 2 };
/** The range of an integral over kt. */
enum ccfm_kt_ranges { CCFM_KT_UP_TO_P = 0, CCFM_KT_ALL = 1 };
/** The formats of an export. */
enum ccfm_formats {
  CCFM_FORMAT_UPDFEVOLV = 0,
  CCFM_FORMAT_TMDLIB = 1,
  CCFM_FORMAT_TMDLIB_DENSE = 2,
  CCFM_FORMAT_LHAPDF = 3
};
/** Structure functions and reduced cross sections: of all flavours, of charm and of beauty. */
enum ccfm_observables {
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

typedef struct ccfm_config ccfm_config;     /**< The settings of an evolution. */
typedef struct ccfm_result ccfm_result;     /**< A kernel or a density on a grid. */
typedef struct ccfm_density ccfm_density;   /**< Smooth point values of one species. */
typedef struct ccfm_dis ccfm_dis;           /**< The structure functions of a density. */
typedef struct ccfm_kernel ccfm_kernel;     /**< A kernel, ready to be folded many times. */
typedef struct ccfm_prepared ccfm_prepared; /**< The fold of a kernel at fixed points. */

/** Receives the share of the run that is done, about once a second. Returning 0 cancels the run. */
typedef int (*ccfm_progress)(double share, double seconds_left, void* user);

/** xA0(x) */
typedef double (*ccfm_start)(double x, void* user);

/** Such as "1.0.0". */
CCFM_API const char* ccfm_version(void);
/** The message of this thread's last failure. It lasts until the next one. */
CCFM_API const char* ccfm_last_error(void);
/** For a binding's own checks: makes `message` the last failure, and returns CCFM_INVALID_INPUT. */
CCFM_API int ccfm_reject(const char* message);

/** The default settings. */
CCFM_API int ccfm_config_new(ccfm_config** config);
/** Reads a TOML or steering file. */
CCFM_API int ccfm_config_load(const char* path, ccfm_config** config);
/** Sets a key, such as "evolution.q0", to a value that is spelled as in TOML. */
CCFM_API int ccfm_config_set(ccfm_config* config, const char* key, const char* value);
/** Gives a key its default again. */
CCFM_API int ccfm_config_reset(ccfm_config* config, const char* key);
CCFM_API void ccfm_config_free(ccfm_config* config);

/** `threads` is 0 for all cores, and `progress` may be null. A cancelled run returns the chains so far. */
CCFM_API int ccfm_evolve(const ccfm_config* config, int threads, ccfm_progress progress, void* user,
                         ccfm_result** result);
/** Adds up shards and independent seeds, which it leaves as they are. */
CCFM_API int ccfm_merge(size_t count, ccfm_result* const* parts, ccfm_result** result);
/** Reads an HDF5 result, a uPDFevolv text grid or a TMDlib set. */
CCFM_API int ccfm_result_load(const char* path, ccfm_result** result);
/** In the pb scheme, the 13 species for another collinear set. `pdf` is as start.pdf. */
CCFM_API int ccfm_result_fold_set(const ccfm_result* kernels, const char* pdf, ccfm_result** result);
/** The edges in x or kt², or the scales p. They last as long as the result. */
CCFM_API int ccfm_result_axis(const ccfm_result* result, int axis, size_t* count, const double** values);
/** The bin averages of kt² xA and their errors, as [p][kt2][x]. They last as long as the result. `errors` may
 * be null. */
CCFM_API int ccfm_result_bins(const ccfm_result* result, int parton, const double** values,
                              const double** errors);
/** Writes HDF5. */
CCFM_API int ccfm_result_save(const ccfm_result* result, const char* path);
/** Writes a text grid, or the directory of a TMDlib or LHAPDF set. */
CCFM_API int ccfm_result_export(const ccfm_result* result, const char* path, int format);
/** One warning a line, or an empty string. It lasts as long as the result. */
CCFM_API const char* ccfm_result_warnings(const ccfm_result* result);
CCFM_API void ccfm_result_free(ccfm_result* result);

/** Prepares one species for evaluation. */
CCFM_API int ccfm_density_new(const ccfm_result* result, int parton, int outside, ccfm_density** density);
/** xA(x, kt², p), per GeV². `error` may be null, which is faster. */
CCFM_API int ccfm_density_value(const ccfm_density* density, double x, double kt2, double p, double* value,
                                double* error);
/** The integral of xA over kt². `error` may be null. */
CCFM_API int ccfm_density_integrated(const ccfm_density* density, double x, double p, int kt_range,
                                     double* value, double* error);
CCFM_API void ccfm_density_free(ccfm_density* density);

/** `masses` holds m_light, m_charm and m_bottom, or is null for the result's own. */
CCFM_API int ccfm_dis_new(const ccfm_result* result, const double* masses, ccfm_dis** dis);
/** Only a reduced cross section uses `y`. `error` may be null. */
CCFM_API int ccfm_dis_value(const ccfm_dis* dis, int observable, double x, double q2, double y, double* value,
                            double* error);
CCFM_API void ccfm_dis_free(ccfm_dis* dis);

/** Fails if the species is no kernel. `parton` is the one that a prepared fold returns. */
CCFM_API int ccfm_kernel_new(const ccfm_result* result, int parton, ccfm_kernel** kernel);
/** `a` holds A1 ... A6 of the standard form. */
CCFM_API int ccfm_kernel_fold(const ccfm_kernel* kernel, const double* a, ccfm_result** result);
/** Folds with any function of x, which receives `user`. */
CCFM_API int ccfm_kernel_fold_function(const ccfm_kernel* kernel, ccfm_start start, void* user,
                                       ccfm_result** result);
/** The fold at `count` points, for the inner loop of a fit. */
CCFM_API int ccfm_kernel_prepare(const ccfm_kernel* kernel, size_t count, const double* x, const double* kt2,
                                 const double* p, ccfm_prepared** prepared);
CCFM_API void ccfm_kernel_free(ccfm_kernel* kernel);

/** `count` is the number of prepared points. `gradients` is null, or has room for 6 numbers a point. */
CCFM_API int ccfm_prepared_evaluate(const ccfm_prepared* prepared, const double* a, size_t count,
                                    double* values, double* gradients);
CCFM_API void ccfm_prepared_free(ccfm_prepared* prepared);

#ifdef __cplusplus
}
#endif
/* NOLINTEND(modernize-*) */

#endif
