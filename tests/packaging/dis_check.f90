! Prints structure functions of density.h5.
program dis_check
  use ccfm
  implicit none
  type(ccfm_result) :: density
  type(ccfm_dis) :: dis
  double precision :: value, error
  integer :: status

  call ccfm_result_load('density.h5', density)
  call ccfm_dis_new(density, dis)
  call ccfm_dis_value(dis, ccfm_sigma_r, 1d-2, 20d0, value, error, y=0.5d0)
  print *, value, error
  call ccfm_dis_value(dis, ccfm_f2, 1d-2, 2d3, value, status=status)
  if (status /= ccfm_invalid_input) error stop 'status'
  call ccfm_free(dis)
  call ccfm_dis_new(density, dis, masses=[0.1d0, 1.2d0, 4.75d0])
  call ccfm_dis_value(dis, ccfm_f2c, 1d-2, 20d0, value, error)
  print *, value, error
  call ccfm_free(dis)
  call ccfm_free(density)
end program
