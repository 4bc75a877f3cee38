!> Crosswind turbulence from the scatter of the wind's direction.
module pyplume_wind_vane
   use pyplume_constants, only: degree
   use pyplume_kinds, only: wp
   implicit none(type, external)
   private
   public :: sigma_v_of_vane

contains

   !> sigma_v [m s-1], as in AERMOD: the angle times the vector mean of the wind, which is less
   !> than the scalar mean by a share that follows from the angle (Yamartino's estimate, inverted).
   pure elemental real(wp) function sigma_v_of_vane(sigma_theta, speed) result(sigma_v)
      real(wp), intent(in) :: sigma_theta  !< Standard deviation of the direction [degree]
      real(wp), intent(in) :: speed  !< Scalar mean at the vane [m s-1]
      real(wp) :: angle, scatter

      angle = sigma_theta*degree
      scatter = sin(angle)*(1 - 0.073864_wp*angle)
      sigma_v = angle*speed*sqrt(1 - scatter**2)
   end function sigma_v_of_vane

end module pyplume_wind_vane
