! Merges 0.h5 and 1.h5, and prints a bin of the sum with its place.
program bins_check
  use ccfm
  implicit none
  type(ccfm_result) :: parts(2), total
  double precision, allocatable :: x(:), kt2(:), p(:), values(:, :, :), errors(:, :, :)
  integer :: status

  call ccfm_result_load('0.h5', parts(1))
  call ccfm_merge(parts, total, status)
  if (status /= ccfm_invalid_input) error stop 'a part that was not made'
  call ccfm_merge([parts(1), parts(1)], total, status)
  if (status /= ccfm_invalid_input) error stop 'a part twice'
  call ccfm_result_load('1.h5', parts(2))
  call ccfm_merge(parts, total)
  call ccfm_free(parts(1))
  call ccfm_free(parts(2))

  call ccfm_result_axis(total, 3, x, status)
  if (status /= ccfm_invalid_input .or. allocated(x)) error stop 'axis'
  call ccfm_result_bins(total, values, parton=ccfm_sea, status=status)
  if (status /= ccfm_invalid_input .or. allocated(values)) error stop 'parton'
  call ccfm_result_axis(total, ccfm_x_edges, x)
  call ccfm_result_axis(total, ccfm_kt2_edges, kt2)
  call ccfm_result_axis(total, ccfm_p_slices, p)
  call ccfm_result_bins(total, values, errors)
  call ccfm_free(total)
  print *, shape(values), x(4), kt2(2), p(3), values(4, 2, 3), errors(4, 2, 3)
  deallocate (x, kt2, p, values, errors)
end program
