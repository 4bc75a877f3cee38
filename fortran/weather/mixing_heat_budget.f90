!> The mixing height from the day's heat budget (Carson 1973) and from friction, with no sounding.
module pyplume_mixing_heat_budget
   use pyplume_constants, only: gravity, seconds_per_hour, von_karman
   use pyplume_kinds, only: is_set, unset, wp
   implicit none(type, external)
   private
   public :: heat_budget_heights, convective_depth, mechanical_depth

   real(wp), parameter :: entrainment = 0.2_wp  !< Heat drawn down from above, over that from below
   ! The night leaves an inversion: this much extra gradient at the ground, fading with height.
   real(wp), parameter :: inversion_gradient = 0.015_wp  !< [K m-1]
   real(wp), parameter :: inversion_scale = 200  !< [m]
   real(wp), parameter :: least_height = 50, greatest_height = 4000  !< [m]

contains

   !> The depth that heat has mixed, starting from the morning's profile [m].
   pure elemental real(wp) function convective_depth(heat, gradient) result(depth)
      real(wp), intent(in) :: heat  !< The kinematic flux summed since dawn, > 0 [K m]
      real(wp), intent(in) :: gradient  !< Of potential temperature, above the inversion [K m-1]
      real(wp) :: needed, low, high, s
      integer :: halving

      ! Mixing to a depth h takes the integral of z d(theta)/dz from 0 to h.
      low = 0
      high = sqrt(2*(1 + 2*entrainment)*heat/gradient)
      do halving = 1, 24
         depth = (low + high)/2
         s = depth/inversion_scale
         needed = gradient*depth**2/2 + inversion_gradient*inversion_scale**2*(1 - (1 + s)*exp(-s))
         if (needed < (1 + 2*entrainment)*heat) then
            low = depth
         else
            high = depth
         end if
      end do
   end function convective_depth

   !> The depth that friction mixes (Venkatram 1980) [m].
   pure elemental real(wp) function mechanical_depth(friction_velocity)
      real(wp), intent(in) :: friction_velocity  !< [m s-1]

      mechanical_depth = 2400*friction_velocity*sqrt(friction_velocity)
   end function mechanical_depth

   !> The greater of the two depths in consecutive hours. An hour whose L is unset gets no height.
   pure subroutine heat_budget_heights(hour, friction_velocity, length, temperature, gradient, &
                                       height)
      real(wp), intent(in) :: hour(:)  !< Local standard time at the end of the hour, 1 to 24 [h]
      real(wp), intent(in) :: friction_velocity(:), length(:), temperature(:)  !< [m s-1], [m], [K]
      real(wp), intent(in) :: gradient  !< As for convective_depth
      real(wp), intent(out) :: height(:)  !< [m]
      real(wp) :: heat, flux
      integer :: i

      heat = 0
      flux = 0
      do i = 1, size(hour)
         if (hour(i) <= 1) then
            heat = 0
            flux = 0
         end if
         height(i) = unset
         if (is_set(friction_velocity(i) + length(i) + temperature(i))) then
            flux = -temperature(i)*friction_velocity(i)**3/(von_karman*gravity*length(i))
            height(i) = mechanical_depth(friction_velocity(i))
         end if
         ! The ground goes on heating through a missing hour, as it did in the one before.
         heat = heat + max(flux, 0.0_wp)*seconds_per_hour
         if (.not. is_set(height(i))) cycle
         if (flux > 0) height(i) = max(height(i), convective_depth(heat, gradient))
         height(i) = max(least_height, min(height(i), greatest_height))
      end do
   end subroutine heat_budget_heights

end module pyplume_mixing_heat_budget
