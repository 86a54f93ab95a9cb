!> The Fortran interface, over the C one. docs/library.md is its guide.
!>
!> Every subroutine that can fail has an optional last argument `status`. With it, a failure sets an error code, and
!> ccfm_last_error() has the message. Without it, a failure prints the message and stops the program.
module ccfm
  use, intrinsic :: iso_c_binding
  use, intrinsic :: iso_fortran_env, only: error_unit
  implicit none
  private

  public :: ccfm_last_error, ccfm_config_new, ccfm_config_load, ccfm_config_set, ccfm_evolve, ccfm_result_load, &
            ccfm_result_save, ccfm_result_warnings, ccfm_density_new, ccfm_density_value, ccfm_density_integrated, &
            ccfm_kernel_new, ccfm_kernel_fold, ccfm_kernel_fold_function, ccfm_kernel_prepare, ccfm_prepared_evaluate, &
            ccfm_free

  integer, parameter, public :: ccfm_ok = 0, ccfm_invalid_input = 1, ccfm_io = 2, ccfm_unavailable = 3, &
                                ccfm_out_of_range = 4, ccfm_overflow = 5, ccfm_internal = 6
  integer, parameter, public :: ccfm_gluon = 0, ccfm_sea = 1, ccfm_u_valence = 2, ccfm_d_valence = 3
  integer, parameter, public :: ccfm_outside_error = 0, ccfm_outside_clamp = 1, ccfm_outside_zero = 2
  integer, parameter, public :: ccfm_kt_up_to_p = 0, ccfm_kt_all = 1

  type :: handle
    type(c_ptr), private :: pointer = c_null_ptr
  end type
  type, public, extends(handle) :: ccfm_config
  end type
  type, public, extends(handle) :: ccfm_result
  end type
  type, public, extends(handle) :: ccfm_density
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
    subroutine c_free(object) bind(c)
      import
      type(c_ptr), value :: object
    end subroutine
  end interface

  type :: start_holder
    procedure(start_function), pointer, nopass :: start
  end type

  procedure(c_free), bind(c, name='ccfm_config_free') :: c_config_free
  procedure(c_free), bind(c, name='ccfm_result_free') :: c_result_free
  procedure(c_free), bind(c, name='ccfm_density_free') :: c_density_free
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
    integer(c_int) function c_evolve(config, threads, progress, user, made) bind(c, name='ccfm_evolve')
      import
      type(c_ptr), value :: config, user
      integer(c_int), value :: threads
      type(c_funptr), value :: progress
      type(c_ptr) :: made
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
    type(c_ptr) function c_result_warnings(source) bind(c, name='ccfm_result_warnings')
      import
      type(c_ptr), value :: source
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

  subroutine ccfm_config_set(config, key, value, status)
    type(ccfm_config), intent(inout) :: config
    character(*), intent(in) :: key, value
    integer, intent(out), optional :: status
    call report(c_config_set(config%pointer, to_c(key), to_c(value)), status)
  end subroutine

  subroutine ccfm_evolve(config, result, threads, status)
    type(ccfm_config), intent(in) :: config
    type(ccfm_result), intent(out) :: result
    integer, intent(in), optional :: threads
    integer, intent(out), optional :: status
    call report(c_evolve(config%pointer, or_zero(threads), c_null_funptr, c_null_ptr, result%pointer), status)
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
    type(start_holder), pointer :: holder
    call c_f_pointer(user, holder)
    call_start = holder%start(x)
  end function

  subroutine ccfm_kernel_fold_function(kernel, start, result, status)
    type(ccfm_kernel), intent(in) :: kernel
    procedure(start_function) :: start
    type(ccfm_result), intent(out) :: result
    integer, intent(out), optional :: status
    type(start_holder), target :: holder
    holder%start => start
    call report(c_kernel_fold_function(kernel%pointer, c_funloc(call_start), c_loc(holder), result%pointer), status)
  end subroutine

  !> kt2 and p must be as long as x.
  subroutine ccfm_kernel_prepare(kernel, x, kt2, p, prepared, status)
    type(ccfm_kernel), intent(in) :: kernel
    real(c_double), intent(in) :: x(:), kt2(size(x)), p(size(x))
    type(ccfm_prepared), intent(out) :: prepared
    integer, intent(out), optional :: status
    call report(c_kernel_prepare(kernel%pointer, size(x, kind=c_size_t), x, kt2, p, prepared%pointer), status)
  end subroutine

  subroutine ccfm_prepared_evaluate(prepared, a, values, gradients, status)
    type(ccfm_prepared), intent(in) :: prepared
    real(c_double), intent(in) :: a(6)
    real(c_double), intent(out) :: values(:)
    real(c_double), intent(out), optional :: gradients(6, size(values))
    integer, intent(out), optional :: status
    call report(c_prepared_evaluate(prepared%pointer, a, size(values, kind=c_size_t), values, gradients), status)
  end subroutine

  !> Frees an object of any of the five types.
  subroutine ccfm_free(object)
    class(handle), intent(inout) :: object
    select type (object)
    type is (ccfm_config)
      call c_config_free(object%pointer)
    type is (ccfm_result)
      call c_result_free(object%pointer)
    type is (ccfm_density)
      call c_density_free(object%pointer)
    type is (ccfm_kernel)
      call c_kernel_free(object%pointer)
    type is (ccfm_prepared)
      call c_prepared_free(object%pointer)
    end select
    object%pointer = c_null_ptr
  end subroutine

end module ccfm
