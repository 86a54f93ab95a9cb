/* Evolves a kernel, folds it and evaluates the gluon. */
#include <ccfm/ccfm.h>
#include <stdio.h>

int main(void) {
  const double a[6] = {0.421, 0.187, 6, 0, 0, 0};
  ccfm_config* config = NULL;
  ccfm_result* evolved = NULL;
  ccfm_kernel* kernel = NULL;
  ccfm_result* folded = NULL;
  ccfm_density* gluon = NULL;
  double value = 0;
  double error = 0;

  const int failed = ccfm_config_new(&config) || ccfm_config_set(config, "run.chains", "2e5") ||
                     ccfm_evolve(config, 0, NULL, NULL, &evolved) ||
                     ccfm_kernel_new(evolved, CCFM_GLUON, &kernel) || ccfm_kernel_fold(kernel, a, &folded) ||
                     ccfm_density_new(folded, CCFM_GLUON, CCFM_OUTSIDE_ERROR, &gluon) ||
                     ccfm_density_value(gluon, 1e-3, 25, 100, &value, &error);
  if (failed) {
    fprintf(stderr, "%s\n", ccfm_last_error());
  } else {
    printf("xA = %g +- %g\n", value, error);
  }

  ccfm_density_free(gluon);
  ccfm_result_free(folded);
  ccfm_kernel_free(kernel);
  ccfm_result_free(evolved);
  ccfm_config_free(config);
  return failed;
}
