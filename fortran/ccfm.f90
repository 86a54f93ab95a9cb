!> The Fortran interface, over the C one. docs/library.md is its guide.
!>
!> Every subroutine that can fail has an optional last argument `status`. With it, a failure sets an error code, and
!> ccfm_last_error() has the message. Without it, a failure prints the message and stops the program.
module ccfm
  use, intrinsic :: iso_c_binding
  use, intrinsic :: iso_fortran_env, only: error_unit
  implicit none
  private

  public :: ccfm_version, ccfm_last_error, ccfm_free
  public :: ccfm_config_new, ccfm_config_load, ccfm_config_set, ccfm_config_reset
  public :: ccfm_evolve, ccfm_result_load, ccfm_result_save, ccfm_result_export, ccfm_result_warnings
  public :: ccfm_result_fold_set, ccfm_merge, ccfm_result_axis, ccfm_result_bins
  public :: ccfm_density_new, ccfm_density_value, ccfm_density_integrated, ccfm_dis_new, ccfm_dis_value
  public :: ccfm_kernel_new, ccfm_kernel_fold, ccfm_kernel_fold_function, ccfm_kernel_prepare, ccfm_prepared_evaluate

  integer, parameter, public :: ccfm_ok = 0, ccfm_invalid_input = 1, ccfm_io = 2, ccfm_unavailable = 3, &
                                ccfm_out_of_range = 4, ccfm_overflow = 5, ccfm_internal = 6
  integer, parameter, public :: ccfm_gluon = 0, ccfm_sea = 1, ccfm_u_valence = 2, ccfm_d_valence = 3
  integer, parameter, public :: ccfm_d = 4, ccfm_u = 5, ccfm_s = 6, ccfm_c = 7, ccfm_b = 8, ccfm_t = 9
  integer, parameter, public :: ccfm_dbar = 10, ccfm_ubar = 11, ccfm_sbar = 12, ccfm_cbar = 13, ccfm_bbar = 14, ccfm_tbar = 15
  integer, parameter, public :: ccfm_outside_error = 0, ccfm_outside_clamp = 1, ccfm_outside_zero = 2
  integer, parameter, public :: ccfm_x_edges = 0, ccfm_kt2_edges = 1, ccfm_p_slices = 2
  integer, parameter, public :: ccfm_kt_up_to_p = 0, ccfm_kt_all = 1
  integer, parameter, public :: ccfm_format_updfevolv = 0, ccfm_format_tmdlib = 1, &
    ccfm_format_tmdlib_dense = 2, ccfm_format_lhapdf = 3
  integer, parameter, public :: ccfm_f2 = 0, ccfm_fl = 1, ccfm_f2c = 2, ccfm_flc = 3, ccfm_f2b = 4, ccfm_flb = 5, &
                                ccfm_sigma_r = 6, ccfm_sigma_rc = 7, ccfm_sigma_rb = 8

  type :: handle
    type(c_ptr), private :: pointer = c_null_ptr
  end type
  type, public, extends(handle) :: ccfm_config
  end type
  type, public, extends(handle) :: ccfm_result
  end type
  type, public, extends(handle) :: ccfm_density
  end type
  type, public, extends(handle) :: ccfm_dis
  end type
  type, public, extends(handle) :: ccfm_kernel
  end type
  type, public, extends(handle) :: ccfm_prepared
  end type

  abstract interface
    !> xA0(x)
    real(c_double) function start_function(x)
      import
      real(c_double), intent(in) :: x
    end function
    !> Receives the share of the run that is done, about once a second. Returning .false. cancels the run.
    logical function progress_function(share, seconds_left)
      import
      real(c_double), intent(in) :: share, seconds_left
    end function
    subroutine c_free(object) bind(c)
      import
      type(c_ptr), value :: object
    end subroutine
  end interface

  !> The value is text, a double precision number, an array of those, an integer or a logical.
  interface ccfm_config_set
    module procedure set_text, set_real, set_reals, set_integer, set_logical
  end interface

  !> Carries the user's function through C.
  type :: callback
    procedure(start_function), pointer, nopass :: start => null()
    procedure(progress_function), pointer, nopass :: progress => null()
  end type

  procedure(c_free), bind(c, name='ccfm_config_free') :: c_config_free
  procedure(c_free), bind(c, name='ccfm_result_free') :: c_result_free
  procedure(c_free), bind(c, name='ccfm_density_free') :: c_density_free
  procedure(c_free), bind(c, name='ccfm_dis_free') :: c_dis_free
  procedure(c_free), bind(c, name='ccfm_kernel_free') :: c_kernel_free
  procedure(c_free), bind(c, name='ccfm_prepared_free') :: c_prepared_free

  interface
    integer(c_size_t) function c_strlen(text) bind(c, name='strlen')
      import
      type(c_ptr), value :: text
    end function
    type(c_ptr) function c_last_error() bind(c, name='ccfm_last_error')
      import
    end function
    type(c_ptr) function c_version() bind(c, name='ccfm_version')
      import
    end function
    integer(c_int) function c_reject(message) bind(c, name='ccfm_reject')
      import
      character(kind=c_char) :: message(*)
    end function
    integer(c_int) function c_config_new(config) bind(c, name='ccfm_config_new')
      import
      type(c_ptr) :: config
    end function
    integer(c_int) function c_config_load(path, config) bind(c, name='ccfm_config_load')
      import
      character(kind=c_char) :: path(*)
      type(c_ptr) :: config
    end function
    integer(c_int) function c_config_set(config, key, text) bind(c, name='ccfm_config_set')
      import
      type(c_ptr), value :: config
      character(kind=c_char) :: key(*), text(*)
    end function
    integer(c_int) function c_config_reset(config, key) bind(c, name='ccfm_config_reset')
      import
      type(c_ptr), value :: config
      character(kind=c_char) :: key(*)
    end function
    integer(c_int) function c_evolve(config, threads, progress, user, made) bind(c, name='ccfm_evolve')
      import
      type(c_ptr), value :: config, user
      integer(c_int), value :: threads
      type(c_funptr), value :: progress
      type(c_ptr) :: made
    end function
    integer(c_int) function c_result_fold_set(kernels, pdf, made) bind(c, name='ccfm_result_fold_set')
      import
      type(c_ptr), value :: kernels
      character(kind=c_char) :: pdf(*)
      type(c_ptr) :: made
    end function
    integer(c_int) function c_merge(length, parts, made) bind(c, name='ccfm_merge')
      import
      integer(c_size_t), value :: length
      type(c_ptr) :: parts(*), made
    end function
    integer(c_int) function c_result_axis(source, axis, length, values) bind(c, name='ccfm_result_axis')
      import
      type(c_ptr), value :: source
      integer(c_int), value :: axis
      integer(c_size_t) :: length
      type(c_ptr) :: values
    end function
    integer(c_int) function c_result_bins(source, parton, values, errors) bind(c, name='ccfm_result_bins')
      import
      type(c_ptr), value :: source
      integer(c_int), value :: parton
      type(c_ptr) :: values, errors
    end function
    integer(c_int) function c_result_load(path, made) bind(c, name='ccfm_result_load')
      import
      character(kind=c_char) :: path(*)
      type(c_ptr) :: made
    end function
    integer(c_int) function c_result_save(source, path) bind(c, name='ccfm_result_save')
      import
      type(c_ptr), value :: source
      character(kind=c_char) :: path(*)
    end function
    integer(c_int) function c_result_export(source, path, format) bind(c, name='ccfm_result_export')
      import
      type(c_ptr), value :: source
      character(kind=c_char) :: path(*)
      integer(c_int), value :: format
    end function
    type(c_ptr) function c_result_warnings(source) bind(c, name='ccfm_result_warnings')
      import
      type(c_ptr), value :: source
    end function
    integer(c_int) function c_dis_new(source, masses, dis) bind(c, name='ccfm_dis_new')
      import
      type(c_ptr), value :: source
      real(c_double), intent(in), optional :: masses(3)
      type(c_ptr) :: dis
    end function
    integer(c_int) function c_dis_value(dis, observable, x, q2, y, found, error) bind(c, name='ccfm_dis_value')
      import
      type(c_ptr), value :: dis
      integer(c_int), value :: observable
      real(c_double), value :: x, q2, y
      real(c_double) :: found
      real(c_double), optional :: error
    end function
    integer(c_int) function c_density_new(source, parton, outside, density) bind(c, name='ccfm_density_new')
      import
      type(c_ptr), value :: source
      integer(c_int), value :: parton, outside
      type(c_ptr) :: density
    end function
    integer(c_int) function c_density_value(density, x, kt2, p, xa, error) bind(c, name='ccfm_density_value')
      import
      type(c_ptr), value :: density
      real(c_double), value :: x, kt2, p
      real(c_double) :: xa
      real(c_double), optional :: error
    end function
    integer(c_int) function c_density_integrated(density, x, p, kt_range, xa, error) bind(c, name='ccfm_density_integrated')
      import
      type(c_ptr), value :: density
      real(c_double), value :: x, p
      integer(c_int), value :: kt_range
      real(c_double) :: xa
      real(c_double), optional :: error
    end function
    integer(c_int) function c_kernel_new(source, parton, kernel) bind(c, name='ccfm_kernel_new')
      import
      type(c_ptr), value :: source
      integer(c_int), value :: parton
      type(c_ptr) :: kernel
    end function
    integer(c_int) function c_kernel_fold(kernel, a, made) bind(c, name='ccfm_kernel_fold')
      import
      type(c_ptr), value :: kernel
      real(c_double) :: a(6)
      type(c_ptr) :: made
    end function
    integer(c_int) function c_kernel_fold_function(kernel, start, user, made) bind(c, name='ccfm_kernel_fold_function')
      import
      type(c_ptr), value :: kernel, user
      type(c_funptr), value :: start
      type(c_ptr) :: made
    end function
    integer(c_int) function c_kernel_prepare(kernel, length, x, kt2, p, prepared) bind(c, name='ccfm_kernel_prepare')
      import
      type(c_ptr), value :: kernel
      integer(c_size_t), value :: length
      real(c_double) :: x(*), kt2(*), p(*)
      type(c_ptr) :: prepared
    end function
    integer(c_int) function c_prepared_evaluate(prepared, a, length, values, gradients) bind(c, name='ccfm_prepared_evaluate')
      import
      type(c_ptr), value :: prepared
      integer(c_size_t), value :: length
      real(c_double) :: a(6), values(*)
      real(c_double), optional :: gradients(*)
    end function
  end interface

contains

  function from_c(pointer) result(text)
    type(c_ptr), intent(in) :: pointer
    character(:), allocatable :: text
    character(kind=c_char), pointer :: letters(:)
    call c_f_pointer(pointer, letters, [c_strlen(pointer)])
    text = transfer(letters, repeat(' ', size(letters)))
  end function

  function to_c(text)
    character(*), intent(in) :: text
    character(len_trim(text) + 1) :: to_c
    to_c = trim(text)//c_null_char
  end function

  !> With commas between them, and digits enough to read back exactly.
  function spelled(values) result(text)
    real(c_double), intent(in) :: values(:)
    character(26*size(values) + 1) :: text
    write (text, '(*(es25.16e3, :, ","))') values
  end function

  integer(c_int) function or_zero(option)
    integer, intent(in), optional :: option
    or_zero = 0
    if (present(option)) or_zero = option
  end function

  subroutine report(code, status)
    integer(c_int), intent(in) :: code
    integer, intent(out), optional :: status
    if (present(status)) then
      status = code
    else if (code /= ccfm_ok) then
      write (error_unit, '(2a)') 'ccfm: ', ccfm_last_error()
      error stop
    end if
  end subroutine

  function ccfm_version() result(text)
    character(:), allocatable :: text
    text = from_c(c_version())
  end function

  function ccfm_last_error() result(text)
    character(:), allocatable :: text
    text = from_c(c_last_error())
  end function

  subroutine ccfm_config_new(config, status)
    type(ccfm_config), intent(out) :: config
    integer, intent(out), optional :: status
    call report(c_config_new(config%pointer), status)
  end subroutine

  subroutine ccfm_config_load(path, config, status)
    character(*), intent(in) :: path
    type(ccfm_config), intent(out) :: config
    integer, intent(out), optional :: status
    call report(c_config_load(to_c(path), config%pointer), status)
  end subroutine

  subroutine set_text(config, key, value, status)
    type(ccfm_config), intent(inout) :: config
    character(*), intent(in) :: key
    character(*), intent(in) :: value
    integer, intent(out), optional :: status
    call report(c_config_set(config%pointer, to_c(key), to_c(value)), status)
  end subroutine

  subroutine set_real(config, key, value, status)
    type(ccfm_config), intent(inout) :: config
    character(*), intent(in) :: key
    real(c_double), intent(in) :: value
    integer, intent(out), optional :: status
    call set_text(config, key, spelled([value]), status)
  end subroutine

  subroutine set_reals(config, key, value, status)
    type(ccfm_config), intent(inout) :: config
    character(*), intent(in) :: key
    real(c_double), intent(in) :: value(:)
    integer, intent(out), optional :: status
    call set_text(config, key, '['//spelled(value)//']', status)
  end subroutine

  subroutine set_integer(config, key, value, status)
    type(ccfm_config), intent(inout) :: config
    character(*), intent(in) :: key
    integer, intent(in) :: value
    integer, intent(out), optional :: status
    call set_real(config, key, real(value, c_double), status)
  end subroutine

  subroutine set_logical(config, key, value, status)
    type(ccfm_config), intent(inout) :: config
    character(*), intent(in) :: key
    logical, intent(in) :: value
    integer, intent(out), optional :: status
    call set_text(config, key, merge('true ', 'false', value), status)
  end subroutine

  subroutine ccfm_config_reset(config, key, status)
    type(ccfm_config), intent(inout) :: config
    character(*), intent(in) :: key
    integer, intent(out), optional :: status
    call report(c_config_reset(config%pointer, to_c(key)), status)
  end subroutine

  integer(c_int) function call_progress(share, seconds_left, user) bind(c, name='')
    real(c_double), value :: share, seconds_left
    type(c_ptr), value :: user
    type(callback), pointer :: holder
    call c_f_pointer(user, holder)
    call_progress = 1
    if (associated(holder%progress)) call_progress = merge(1, 0, holder%progress(share, seconds_left))
  end function

  subroutine ccfm_evolve(config, result, threads, progress, status)
    type(ccfm_config), intent(in) :: config
    type(ccfm_result), intent(out) :: result
    integer, intent(in), optional :: threads
    procedure(progress_function), optional :: progress
    integer, intent(out), optional :: status
    type(callback), target :: holder
    if (present(progress)) holder%progress => progress
    call report(c_evolve(config%pointer, or_zero(threads), c_funloc(call_progress), c_loc(holder), result%pointer), status)
  end subroutine

  subroutine ccfm_result_fold_set(kernels, pdf, result, status)
    type(ccfm_result), intent(in) :: kernels
    character(*), intent(in) :: pdf
    type(ccfm_result), intent(out) :: result
    integer, intent(out), optional :: status
    call report(c_result_fold_set(kernels%pointer, to_c(pdf), result%pointer), status)
  end subroutine

  subroutine ccfm_merge(parts, result, status)
    type(ccfm_result), intent(in) :: parts(:)
    type(ccfm_result), intent(out) :: result
    integer, intent(out), optional :: status
    integer :: i
    call report(c_merge(size(parts, kind=c_size_t), [(parts(i)%pointer, i=1, size(parts))], result%pointer), status)
  end subroutine

  subroutine ccfm_result_axis(result, axis, values, status)
    type(ccfm_result), intent(in) :: result
    integer, intent(in) :: axis
    real(c_double), allocatable, intent(out) :: values(:)
    integer, intent(out), optional :: status
    integer(c_int) :: code
    integer(c_size_t) :: length
    type(c_ptr) :: first
    real(c_double), pointer :: stored(:)
    code = c_result_axis(result%pointer, axis, length, first)
    call report(code, status)
    if (code /= ccfm_ok) return
    call c_f_pointer(first, stored, [length])
    values = stored
  end subroutine

  !> The bin averages of kt^2 xA and their errors, as (x, kt2, p).
  subroutine ccfm_result_bins(result, values, errors, parton, status)
    type(ccfm_result), intent(in) :: result
    real(c_double), allocatable, intent(out) :: values(:, :, :)
    real(c_double), allocatable, intent(out), optional :: errors(:, :, :)
    integer, intent(in), optional :: parton
    integer, intent(out), optional :: status
    integer(c_int) :: code, axis
    integer(c_size_t) :: lengths(0:2)
    type(c_ptr) :: first_value, first_error, unused
    real(c_double), pointer :: stored(:, :, :)
    code = c_result_bins(result%pointer, or_zero(parton), first_value, first_error)
    do axis = ccfm_x_edges, ccfm_p_slices
      if (code == ccfm_ok) code = c_result_axis(result%pointer, axis, lengths(axis), unused)
    end do
    call report(code, status)
    if (code /= ccfm_ok) return
    call c_f_pointer(first_value, stored, lengths - [1, 1, 0])
    values = stored
    call c_f_pointer(first_error, stored, shape(values))
    if (present(errors)) errors = stored
  end subroutine

  subroutine ccfm_result_load(path, result, status)
    character(*), intent(in) :: path
    type(ccfm_result), intent(out) :: result
    integer, intent(out), optional :: status
    call report(c_result_load(to_c(path), result%pointer), status)
  end subroutine

  subroutine ccfm_result_save(result, path, status)
    type(ccfm_result), intent(in) :: result
    character(*), intent(in) :: path
    integer, intent(out), optional :: status
    call report(c_result_save(result%pointer, to_c(path)), status)
  end subroutine

  subroutine ccfm_result_export(result, path, format, status)
    type(ccfm_result), intent(in) :: result
    character(*), intent(in) :: path
    integer, intent(in) :: format
    integer, intent(out), optional :: status
    call report(c_result_export(result%pointer, to_c(path), format), status)
  end subroutine

  function ccfm_result_warnings(result) result(text)
    type(ccfm_result), intent(in) :: result
    character(:), allocatable :: text
    text = from_c(c_result_warnings(result%pointer))
  end function

  subroutine ccfm_density_new(result, density, parton, outside, status)
    type(ccfm_result), intent(in) :: result
    type(ccfm_density), intent(out) :: density
    integer, intent(in), optional :: parton, outside
    integer, intent(out), optional :: status
    call report(c_density_new(result%pointer, or_zero(parton), or_zero(outside), density%pointer), status)
  end subroutine

  subroutine ccfm_density_value(density, x, kt2, p, value, error, status)
    type(ccfm_density), intent(in) :: density
    real(c_double), intent(in) :: x, kt2, p
    real(c_double), intent(out) :: value
    real(c_double), intent(out), optional :: error
    integer, intent(out), optional :: status
    call report(c_density_value(density%pointer, x, kt2, p, value, error), status)
  end subroutine

  subroutine ccfm_density_integrated(density, x, p, value, error, kt_range, status)
    type(ccfm_density), intent(in) :: density
    real(c_double), intent(in) :: x, p
    real(c_double), intent(out) :: value
    real(c_double), intent(out), optional :: error
    integer, intent(in), optional :: kt_range
    integer, intent(out), optional :: status
    call report(c_density_integrated(density%pointer, x, p, or_zero(kt_range), value, error), status)
  end subroutine

  !> masses holds m_light, m_charm and m_bottom, in place of the result's own.
  subroutine ccfm_dis_new(result, dis, masses, status)
    type(ccfm_result), intent(in) :: result
    type(ccfm_dis), intent(out) :: dis
    real(c_double), intent(in), optional :: masses(3)
    integer, intent(out), optional :: status
    call report(c_dis_new(result%pointer, masses, dis%pointer), status)
  end subroutine

  subroutine ccfm_dis_value(dis, observable, x, q2, value, error, y, status)
    type(ccfm_dis), intent(in) :: dis
    integer, intent(in) :: observable
    real(c_double), intent(in) :: x, q2
    real(c_double), intent(out) :: value
    real(c_double), intent(out), optional :: error
    real(c_double), intent(in), optional :: y
    integer, intent(out), optional :: status
    real(c_double) :: inelasticity
    inelasticity = 0
    if (present(y)) inelasticity = y
    call report(c_dis_value(dis%pointer, observable, x, q2, inelasticity, value, error), status)
  end subroutine

  subroutine ccfm_kernel_new(result, kernel, parton, status)
    type(ccfm_result), intent(in) :: result
    type(ccfm_kernel), intent(out) :: kernel
    integer, intent(in), optional :: parton
    integer, intent(out), optional :: status
    call report(c_kernel_new(result%pointer, or_zero(parton), kernel%pointer), status)
  end subroutine

  subroutine ccfm_kernel_fold(kernel, a, result, status)
    type(ccfm_kernel), intent(in) :: kernel
    real(c_double), intent(in) :: a(6)
    type(ccfm_result), intent(out) :: result
    integer, intent(out), optional :: status
    call report(c_kernel_fold(kernel%pointer, a, result%pointer), status)
  end subroutine

  real(c_double) function call_start(x, user) bind(c, name='')
    real(c_double), value :: x
    type(c_ptr), value :: user
    type(callback), pointer :: holder
    call c_f_pointer(user, holder)
    call_start = holder%start(x)
  end function

  subroutine ccfm_kernel_fold_function(kernel, start, result, status)
    type(ccfm_kernel), intent(in) :: kernel
    procedure(start_function) :: start
    type(ccfm_result), intent(out) :: result
    integer, intent(out), optional :: status
    type(callback), target :: holder
    holder%start => start
    call report(c_kernel_fold_function(kernel%pointer, c_funloc(call_start), c_loc(holder), result%pointer), status)
  end subroutine

  subroutine ccfm_kernel_prepare(kernel, x, kt2, p, prepared, status)
    type(ccfm_kernel), intent(in) :: kernel
    real(c_double), intent(in) :: x(:), kt2(:), p(:)
    type(ccfm_prepared), intent(out) :: prepared
    integer, intent(out), optional :: status
    if (size(kt2) /= size(x) .or. size(p) /= size(x)) then
      call report(c_reject(to_c('x, kt2 and p must have the same size')), status)
    else
      call report(c_kernel_prepare(kernel%pointer, size(x, kind=c_size_t), x, kt2, p, prepared%pointer), status)
    end if
  end subroutine

  subroutine ccfm_prepared_evaluate(prepared, a, values, gradients, status)
    type(ccfm_prepared), intent(in) :: prepared
    real(c_double), intent(in) :: a(6)
    real(c_double), intent(out) :: values(:)
    real(c_double), intent(out), optional :: gradients(:, :)
    integer, intent(out), optional :: status
    integer(c_size_t) :: length
    length = size(values, kind=c_size_t)
    if (.not. present(gradients)) then
      call report(c_prepared_evaluate(prepared%pointer, a, length, values), status)
    else if (any(shape(gradients) /= [6, size(values)])) then
      call report(c_reject(to_c('gradients must have the shape (6, size(values))')), status)
    else
      call report(c_prepared_evaluate(prepared%pointer, a, length, values, gradients), status)
    end if
  end subroutine

  !> Frees an object of any of the types.
  subroutine ccfm_free(object)
    class(handle), intent(inout) :: object
    select type (object)
    type is (ccfm_config)
      call c_config_free(object%pointer)
    type is (ccfm_result)
      call c_result_free(object%pointer)
    type is (ccfm_density)
      call c_density_free(object%pointer)
    type is (ccfm_dis)
      call c_dis_free(object%pointer)
    type is (ccfm_kernel)
      call c_kernel_free(object%pointer)
    type is (ccfm_prepared)
      call c_prepared_free(object%pointer)
    end select
    object%pointer = c_null_ptr
  end subroutine

end module ccfm
