!> GB/T 3840's concentration in low wind and calm, in a form that vectorises: the sum over all ages
!> of puffs that drift with the wind and grow as low_wind.f90 says. It holds upwind too.
module pyplume_low_wind_isa
   use pyplume_constants, only: pi
   use pyplume_kinds, only: sp, wp
   use pyplume_low_wind, only: puff_growth
   use pyplume_vector_math_isa, only: decline, normal_tail
   implicit none(type, external)
   private
   public :: add_puffs_of_all_ages

contains

   !> Add one source, or one image of it in the ground. The standard's
   !>    G = exp(-a**2/2) (1 + sqrt(2 pi) s exp(s**2/2) Phi(s)),  a = U/gamma_01,  s = a x/eta
   !> is multiplied out, so that nothing overflows.
   pure subroutine add_puffs_of_all_ages(n, growth, wind_speed, share, x, square, concentration, &
                                         aged)
      integer, intent(in) :: n
      type(puff_growth), intent(in) :: growth
      real(wp), intent(in) :: wind_speed  !< [m s-1]
      real(sp), intent(in) :: share  !< Of the source's strength
      real(sp), intent(in) :: x(n)  !< Downwind [m]
      !> eta**2 - x**2 = y**2 + (dz gamma_01/gamma_02)**2, above 0 [m2]
      real(sp), intent(in) :: square(n)
      real(sp), intent(inout) :: concentration(n)  !< For 1 g/s [s m-3]
      real(sp), intent(inout) :: aged(n)  !< The same, times the mean age of what arrives [s2 m-3]
      real(sp), parameter :: root_two_pi = real(sqrt(2*pi), sp)
      real(sp) :: a, still, scale, per_growth, inverse, s, tail, drifted
      integer :: i

      a = real(wind_speed/growth%horizontal, sp)
      still = decline(a*a/2)
      scale = share*real(1/((2*pi)**1.5_wp*growth%vertical), sp)
      per_growth = real(1/growth%horizontal, sp)
      do i = 1, n
         inverse = 1/sqrt(x(i)**2 + square(i))
         s = a*x(i)*inverse
         tail = normal_tail(abs(s))
         drifted = root_two_pi*decline(a*a/2*square(i)*inverse**2)*merge(1 - tail, tail, s > 0)
         concentration(i) = concentration(i) + scale*inverse**2*max(still + s*drifted, 0.0_sp)
         aged(i) = aged(i) + scale*inverse*per_growth*drifted
      end do
   end subroutine add_puffs_of_all_ages

end module pyplume_low_wind_isa
