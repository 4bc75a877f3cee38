!> Real kinds, and the mark for a value that was not given.
module pyplume_kinds
   use, intrinsic :: iso_fortran_env, only: int32, int64, real32, real64
   implicit none(type, external)
   private
   public :: wp, sp, unset, unset_sp, is_set

   integer, parameter :: wp = real64  !< Every interface, every scheme and every sum
   integer, parameter :: sp = real32  !< Inner loops over receptors, about a local origin

   !> A quiet NaN: the value of an optional quantity that was not given.
   real(wp), parameter :: unset = transfer(int(z"7FF8000000000000", int64), 1.0_wp)
   real(sp), parameter :: unset_sp = transfer(int(z"7FC00000", int32), 1.0_sp)

contains

   !> Whether an optional quantity was given. Equality with a quiet NaN raises no trap, and
   !> ieee_is_nan would make gfortran save the floating-point state in every caller.
   pure elemental logical function is_set(quantity)
      real(wp), intent(in) :: quantity

      is_set = quantity == quantity
   end function is_set

end module pyplume_kinds
