! Calls the parts of the Fortran module that the example leaves out. Reads kernel.h5.
program module_check
  use ccfm
  implicit none
  double precision, parameter :: a(6) = [2d0, 0d0, 3d0, 0d0, 0d0, 0d0]
  type(ccfm_config) :: config
  type(ccfm_result) :: cancelled, loaded, folded
  type(ccfm_kernel) :: kernel
  type(ccfm_prepared) :: prepared
  type(ccfm_density) :: density
  double precision :: values(2), gradients(6, 2), value, error, expected
  double precision, save :: last_share = -1
  integer :: status

  call ccfm_config_load('absent.toml', config, status)
  if (status /= ccfm_io .or. index(ccfm_last_error(), 'absent.toml') == 0) error stop 'status'

  call ccfm_config_new(config)
  call ccfm_config_set(config, 'evolution.scheme', 'updfevolv')
  call ccfm_config_set(config, 'evolution.q0', 0.1d0 + 1.8d0)
  call ccfm_config_set(config, 'evolution.normalise', .false.)
  call ccfm_config_set(config, 'start.form', 'standard')
  call ccfm_config_set(config, 'start.A', a)
  call ccfm_config_set(config, 'run.seed', 7)
  call ccfm_config_set(config, 'run.chains', 1d13)
  call ccfm_config_set(config, 'grid.p', [5d0])
  call ccfm_config_reset(config, 'grid.p')
  call ccfm_evolve(config, cancelled, threads=1, progress=cancel)
  if (last_share <= 0 .or. last_share > 1d-6) error stop 'progress'
  call ccfm_result_save(cancelled, 'cancelled.h5')
  call ccfm_result_export(cancelled, 'cancelled.dat', ccfm_format_updfevolv)

  call ccfm_result_load('kernel.h5', loaded)
  if (len(ccfm_result_warnings(loaded)) /= 0) error stop 'warnings'
  call ccfm_kernel_new(loaded, kernel, parton=ccfm_gluon)
  call ccfm_kernel_prepare(kernel, [1d-3, 1d-2], [1d0, 1d0], [50d0, 50d0], prepared)
  call ccfm_prepared_evaluate(prepared, a, values, gradients)
  if (any(abs(gradients(1, :)*a(1)/values - 1) > 1d-9)) error stop 'gradients'
  expected = values(2)
  call ccfm_prepared_evaluate(prepared, a, values, gradients(:3, :), status)
  if (status /= ccfm_invalid_input .or. index(ccfm_last_error(), 'shape') == 0) error stop 'shape'
  call ccfm_free(prepared)
  call ccfm_kernel_prepare(kernel, [1d-3, 1d-2], [1d0], [50d0, 50d0], prepared, status)
  if (status /= ccfm_invalid_input .or. index(ccfm_last_error(), 'same size') == 0) error stop 'size'

  call ccfm_kernel_fold_function(kernel, start, folded)
  call ccfm_result_save(folded, 'folded.h5')
  call ccfm_density_new(folded, density, outside=ccfm_outside_zero)
  call ccfm_density_value(density, 1d-2, 1d0, 50d0, value)
  if (abs(value/expected - 1) > 5d-3) error stop 'fold'
  call ccfm_density_integrated(density, 1d-2, 1d9, value, error, kt_range=ccfm_kt_all)
  if (abs(value) > 0) error stop 'outside'

  call ccfm_free(density)
  call ccfm_free(folded)
  call ccfm_result_fold_set(loaded, 'builtin', folded, status)
  if (status /= ccfm_invalid_input .or. index(ccfm_last_error(), 'pb') == 0) error stop 'fold_set'
  call ccfm_free(kernel)
  call ccfm_free(loaded)
  call ccfm_free(cancelled)
  call ccfm_free(config)
  print '(a)', ccfm_version()

contains

  logical function cancel(share, seconds_left)
    double precision, intent(in) :: share, seconds_left
    last_share = share
    cancel = seconds_left < 1
  end function

  double precision function start(x)
    double precision, intent(in) :: x
    start = 2*(1 - x)**3
  end function

end program
