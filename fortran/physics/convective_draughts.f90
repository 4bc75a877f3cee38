!> The skewed vertical velocities of a convective layer as two Gaussians (Weil et al. 1997).
module pyplume_convective_draughts
   use pyplume_kinds, only: wp
   use pyplume_weather_hour, only: weather_hour
   implicit none(type, external)
   private
   public :: draughts, new_draughts

   !> The updraughts come first, then the downdraughts.
   type :: draughts
      real(wp) :: share(2) = [1, 0]  !< Of the mass
      real(wp) :: velocity(2) = 0  !< [m s-1]
      real(wp) :: variance_factor(2) = 1  !< On the turbulent sigma_z**2
      !> Buoyancy holds the updraughts at the lid by t a / sqrt(b + c t**2) after a time t.
      real(wp) :: lofting(3) = [0, 1, 0]
      !> If above 0, t is this times sigma_z, and the lofting lifts the images in the lid [s m-1]
      real(wp) :: time_per_sigma = 0
   contains
      procedure :: divide
   end type draughts

contains

   pure type(draughts) function new_draughts(hour, sigma_w, wind_speed, buoyancy_flux, &
                                             release_height) result(split)
      type(weather_hour), intent(in) :: hour  !< With w* above 0
      real(wp), intent(in) :: sigma_w, wind_speed  !< Above 0 [m s-1]
      real(wp), intent(in) :: buoyancy_flux  !< [m4 s-3]
      real(wp), intent(in) :: release_height  !< [m]
      real(wp) :: skew

      associate (u => hour%friction_velocity, w => hour%convective_velocity, &
                 lid => hour%mixing_height)
         skew = (5/13.0_wp)*0.105_wp*w**3/sqrt(1.2_wp*u**2 + 0.31_wp*w**2)**3
         call split%divide(skew, sigma_w)
         split%lofting = [sqrt(2*buoyancy_flux*lid/(1.4_wp*wind_speed)), &
                          max(0.16_wp*(lid - release_height)**2, 1e-6_wp), 0.087203_wp*w**2]
      end associate
   end function new_draughts

   pure subroutine divide(self, skew, sigma_w)
      class(draughts), intent(inout) :: self
      real(wp), intent(in) :: skew  !< 5/13 of the skewness of w
      real(wp), intent(in) :: sigma_w  !< [m s-1]
      real(wp) :: relative(2)

      relative = skew + [1, -1]*sqrt(skew**2 + 0.8_wp)
      self%velocity = sigma_w*relative/2
      self%variance_factor = relative**2
      self%share = [-relative(2), relative(1)]/(relative(1) - relative(2))
   end subroutine divide

end module pyplume_convective_draughts
