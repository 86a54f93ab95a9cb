! Evolves a kernel, folds it and evaluates the gluon. A call without `status` stops the program if it fails.
program example
  use ccfm
  implicit none
  type(ccfm_config) :: config
  type(ccfm_result) :: evolved, folded
  type(ccfm_kernel) :: kernel
  type(ccfm_density) :: gluon
  double precision :: value, error

  call ccfm_config_new(config)
  call ccfm_config_set(config, 'run.chains', 200000)
  call ccfm_evolve(config, evolved)
  call ccfm_kernel_new(evolved, kernel)
  call ccfm_kernel_fold(kernel, [0.421d0, 0.187d0, 6d0, 0d0, 0d0, 0d0], folded)
  call ccfm_density_new(folded, gluon)
  call ccfm_density_value(gluon, 1d-3, 25d0, 100d0, value, error)
  print '(a, es12.5, a, es12.5)', 'xA = ', value, ' +- ', error

  call ccfm_free(gluon)
  call ccfm_free(folded)
  call ccfm_free(kernel)
  call ccfm_free(evolved)
  call ccfm_free(config)
end program
