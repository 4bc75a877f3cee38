!> How much of a buoyant plume passes the inversion on top of the mixed layer (Manins 1979).
module pyplume_penetration
   use pyplume_constants, only: gravity
   use pyplume_kinds, only: wp
   use pyplume_weather_hour, only: weather_hour
   implicit none(type, external)
   private
   public :: penetration, penetrate

   type :: penetration
      real(wp) :: share_below = 1  !< Of the mass that stays under the lid
      real(wp) :: most_rise = huge(1.0_wp)  !< [m]
      real(wp) :: top = 0  !< Of the rest, when the plume is split [m]
   end type penetration

contains

   pure type(penetration) function penetrate(hour, height, rise, buoyancy_flux, wind_speed, &
                                             gradient) result(outcome)
      type(weather_hour), intent(in) :: hour
      real(wp), intent(in) :: height, rise  !< Of the release, and the final rise without a lid [m]
      real(wp), intent(in) :: buoyancy_flux  !< Above 0 [m4 s-3]
      real(wp), intent(in) :: wind_speed  !< Above 0 [m s-1]
      real(wp), intent(in) :: gradient  !< dtheta/dz in the inversion [K m-1]
      real(wp), parameter :: thickness = 30  ! Over which that makes the jump at its base [m]
      real(wp) :: depth, stable_cube, p

      depth = hour%mixing_height - height
      stable_cube = buoyancy_flux*hour%temperature/(wind_speed*gravity*gradient)
      if (depth <= 0) then
         outcome = penetration(0, 2.6_wp*stable_cube**(1/3.0_wp))
      else if (rise > 0.67_wp*depth) then
         p = stable_cube/(thickness*depth**2)
         associate (f => outcome%share_below)
            if (p > 0.08_wp) f = max(0.08_wp/p - p + 0.08_wp, 0.0_wp)
            if (p > 0.3_wp) f = 0
            outcome%most_rise = (1 - 0.33_wp*f)*depth
            outcome%top = hour%mixing_height + 2*(1 - f)*depth
            if (f == 0) outcome%most_rise = (1.8_wp*depth**3 + 18.75_wp*stable_cube)**(1/3.0_wp)
         end associate
      end if
   end function penetrate

end module pyplume_penetration
