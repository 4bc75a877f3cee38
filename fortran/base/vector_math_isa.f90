!> Single-precision functions that a compiler can inline and vectorise.
!>
!> Files whose modules end in `_isa` are compiled together, once for each instruction set, with
!> that ending replaced by the set's name (see fortran/meson.build).
module pyplume_vector_math_isa
   use, intrinsic :: iso_fortran_env, only: int32
   use pyplume_kinds, only: sp
   implicit none(type, external)
   private
   public :: two_to, binary_log, power, decline, normal_tail, normal_share

   integer, parameter :: fraction_bits = 23

contains

   !> 2**exponent for |exponent| < 126, within 3e-7 of its value.
   pure elemental real(sp) function two_to(exponent)
      real(sp), value :: exponent
      real(sp), parameter :: rounder = 1.5_sp*2**23  ! Adding it leaves an integer in the low bits
      real(sp) :: rounded, f, series

      rounded = exponent + rounder
      f = exponent - (rounded - rounder)
      ! A minimax fit of 2**f for |f| <= 1/2
      series = 5.550733987e-2_sp + f*(9.671519005e-3_sp + f*1.326465162e-3_sp)
      series = 1 + f*(6.931469775e-1_sp + f*(2.402224200e-1_sp + f*series))
      two_to = transfer(transfer(series, 0_int32) &
                        + shiftl(transfer(rounded, 0_int32), fraction_bits), series)
   end function two_to

   !> log2 of a normal number above 0, within 1e-7 and the rounding of the result.
   pure elemental real(sp) function binary_log(a)
      real(sp), value :: a
      integer(int32), parameter :: root_half = transfer(sqrt(0.5_sp), 0_int32)
      real(sp), parameter :: c = 2/log(2.0_sp)
      integer(int32) :: whole
      real(sp) :: t

      whole = shifta(transfer(a, whole) - root_half, fraction_bits)
      t = transfer(transfer(a, whole) - shiftl(whole, fraction_bits), t)
      t = (t - 1)/(t + 1)  ! The series is that of atanh t
      binary_log = whole + t*(c + t**2*(c/3 + t**2*(c/5 + t**2*(c/7))))
   end function binary_log

   !> a**b for a above 0, within 3e-6 of its value.
   pure elemental real(sp) function power(a, b)
      real(sp), value :: a, b

      power = two_to(b*binary_log(a))
   end function power

   !> exp(-a) for a >= 0, within 3e-6 of its value. Beyond a = 40 it is exactly 0, which keeps
   !> slow denormal numbers out of the products that follow.
   pure elemental real(sp) function decline(a)
      real(sp), value :: a
      real(sp), parameter :: largest = 40, log2_e = 1.44269504_sp

      decline = two_to(-log2_e*min(a, largest))
      decline = merge(decline, 0.0_sp, a < largest)
   end function decline

   !> The share of a normal distribution beyond s >= 0 deviations, within 1e-5 of its value.
   pure elemental real(sp) function normal_tail(s)
      real(sp), value :: s
      real(sp) :: t, series

      ! A minimax fit of the tail over t exp(-s**2/2) for 0 <= s <= 9
      t = 1/(1 + 0.3_sp*s)
      series = -6.639313977e-2_sp + t*(2.199615908e-1_sp + t*(-1.650142957e-1_sp &
                                                              + t*3.753446332e-2_sp))
      series = 1.196055174e-1_sp + t*(1.211053680e-1_sp + t*(9.778576494e-2_sp &
                                                             + t*(1.354147557e-1_sp + t*series)))
      normal_tail = t*series*decline(s*s/2)
   end function normal_tail

   !> The share of a normal distribution between two deviations, without cancellation in a tail.
   pure elemental real(sp) function normal_share(lower, upper)
      real(sp), value :: lower, upper
      real(sp) :: a, b

      a = normal_tail(abs(lower))
      b = normal_tail(abs(upper))
      normal_share = merge(max(1 - a - b, 0.0_sp), abs(a - b), lower*upper < 0)
   end function normal_share

end module pyplume_vector_math_isa
