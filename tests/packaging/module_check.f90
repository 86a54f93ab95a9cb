! Calls the parts of the Fortran module that the example leaves out. Reads kernel.h5.
program module_check
  use ccfm
  implicit none
  double precision, parameter :: a(6) = [2d0, 0d0, 3d0, 0d0, 0d0, 0d0]
  type(ccfm_config) :: config
  type(ccfm_result) :: loaded, folded
  type(ccfm_kernel) :: kernel
  type(ccfm_prepared) :: prepared
  type(ccfm_density) :: density
  double precision :: values(2), gradients(6, 2), value, error
  integer :: status

  call ccfm_config_load('absent.toml', config, status)
  if (status /= ccfm_io .or. index(ccfm_last_error(), 'absent.toml') == 0) error stop 'status'

  call ccfm_result_load('kernel.h5', loaded)
  if (len(ccfm_result_warnings(loaded)) /= 0) error stop 'warnings'
  call ccfm_kernel_new(loaded, kernel, parton=ccfm_gluon)
  call ccfm_kernel_prepare(kernel, [1d-3, 1d-2], [1d0, 1d0], [50d0, 50d0], prepared)
  call ccfm_prepared_evaluate(prepared, a, values, gradients)
  if (any(abs(gradients(1, :)*a(1)/values - 1) > 1d-9)) error stop 'gradients'

  call ccfm_kernel_fold_function(kernel, start, folded)
  call ccfm_result_save(folded, 'folded.h5')
  call ccfm_density_new(folded, density, outside=ccfm_outside_zero)
  call ccfm_density_value(density, 1d-2, 1d0, 50d0, value)
  if (abs(value/values(2) - 1) > 5d-3) error stop 'fold'
  call ccfm_density_integrated(density, 1d-2, 1d9, value, error, kt_range=ccfm_kt_all)
  if (abs(value) > 0) error stop 'outside'
  call ccfm_free(prepared)

contains

  double precision function start(x)
    double precision, intent(in) :: x
    start = 2*(1 - x)**3
  end function

end program
