!> The sun's height in the sky.
module pyplume_sun
   use pyplume_constants, only: degree, pi
   use pyplume_kinds, only: wp
   implicit none(type, external)
   private
   public :: sun_elevation, gb3840_sun_elevation

contains

   !> Elevation [degree], with the equation of time and without refraction (Woolf 1968).
   pure elemental real(wp) function sun_elevation(day, hour, latitude, longitude)
      real(wp), intent(in) :: day  !< Whole days since 1 January
      real(wp), intent(in) :: hour  !< UTC, from the start of that day; may be outside 0-24 [h]
      real(wp), intent(in) :: latitude, longitude  !< North and east [degree]
      real(wp) :: d, noon, ecliptic

      d = 0.9856479_wp*degree*day
      noon = 12 + 0.12357_wp*sin(d) - 0.004289_wp*cos(d) &
             + 0.153809_wp*sin(2*d) + 0.060783_wp*cos(2*d)
      ecliptic = d + degree*(279.9348_wp + 1.914827_wp*sin(d) - 0.079525_wp*cos(d) &
                             + 0.019938_wp*sin(2*d) - 0.00162_wp*cos(2*d))
      sun_elevation = elevation(asin(0.39784989_wp*sin(ecliptic)), &
                                15*(hour - noon) + longitude, latitude)
   end function sun_elevation

   !> Elevation as GB/T 3840-91 has it, with no equation of time [degree].
   pure elemental real(wp) function gb3840_sun_elevation(day, hour, latitude, longitude)
      real(wp), intent(in) :: day, hour, latitude, longitude  !< As for sun_elevation
      real(wp) :: d, declination

      d = 2*pi*day/365
      declination = 0.006918_wp - 0.399912_wp*cos(d) + 0.070257_wp*sin(d) &
                    - 0.006758_wp*cos(2*d) + 0.000907_wp*sin(2*d) &
                    - 0.002697_wp*cos(3*d) + 0.001480_wp*sin(3*d)
      ! The standard's 15 t + longitude - 300 has t in Beijing time, UTC + 8.
      gb3840_sun_elevation = elevation(declination, 15*(hour - 12) + longitude, latitude)
   end function gb3840_sun_elevation

   pure elemental real(wp) function elevation(declination, hour_angle, latitude)
      real(wp), intent(in) :: declination  !< [rad]
      real(wp), intent(in) :: hour_angle, latitude  !< [degree]
      real(wp) :: sine

      sine = sin(latitude*degree)*sin(declination) &
             + cos(latitude*degree)*cos(declination)*cos(hour_angle*degree)
      elevation = asin(max(-1.0_wp, min(1.0_wp, sine)))/degree
   end function elevation

end module pyplume_sun
