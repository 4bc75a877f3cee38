!> Counter-based random numbers: a hash of a key and a counter, so that no draw depends on another
!> or on the thread that makes it. Integer products wrap around, which the build guarantees.
module pyplume_random_isa
   use, intrinsic :: iso_fortran_env, only: int32
   use pyplume_kinds, only: sp
   implicit none(type, external)
   private
   public :: random_bits, uniform_of, bell_of

contains

   !> Three rounds of shift and multiply, with the multipliers of Wellons' search for 32-bit hashes.
   pure elemental integer(int32) function random_bits(key, counter) result(bits)
      integer(int32), value :: key, counter
      integer(int32), parameter :: first = -312814405, second = -1404298415, third = 830770091

      bits = ieor(counter, shiftr(counter, 17))*first
      bits = ieor(ieor(bits, shiftr(bits, 11)), key)*second
      bits = ieor(bits, shiftr(bits, 15))*third
      bits = ieor(bits, shiftr(bits, 14))
   end function random_bits

   !> Uniform between 0 and 1, both excluded.
   pure elemental real(sp) function uniform_of(bits)
      integer(int32), value :: bits

      uniform_of = (real(shiftr(bits, 9), sp) + 0.5_sp)*2.0_sp**(-23)
   end function uniform_of

   !> Mean 0 and variance 1, as the sum of four bytes. It is near enough to normal for increments,
   !> of which a particle adds up many.
   pure elemental real(sp) function bell_of(bits)
      integer(int32), value :: bits
      real(sp), parameter :: deviation = sqrt((256.0_sp**2 - 1)/3)

      bell_of = real(ibits(bits, 0, 8) + ibits(bits, 8, 8) + ibits(bits, 16, 8) + shiftr(bits, 24) &
                     - 510, sp)*(1/deviation)
   end function bell_of

end module pyplume_random_isa
