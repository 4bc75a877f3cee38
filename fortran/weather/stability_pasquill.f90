!> Pasquill's (1961) table of stability classes.
module pyplume_stability_pasquill
   use pyplume_kinds, only: wp
   implicit none(type, external)
   private
   public :: pasquill_class

   !> Twice the class, by sky (strong, moderate and slight sunshine, cloudy and clear night) and by
   !> wind (under 2, 3, 5 and 6 m/s, and above). Pasquill left light winds at night blank: F here.
   integer, parameter :: doubled_class(5, 5) = reshape([ &
                                                       2, 3, 4, 12, 12, &
                                                       3, 4, 6, 10, 12, &
                                                       4, 5, 6, 8, 10, &
                                                       6, 7, 8, 8, 8, &
                                                       6, 8, 8, 8, 8], [5, 5])
   !> Where moderate and strong sunshine begin: 25 and 50 cal cm-2 h-1 [W m-2].
   real(wp), parameter :: sunshine(2) = [290, 580]
   !> The sun's height about an hour from rising or setting, within which the class is D [degree].
   real(wp), parameter :: low_sun = 10

contains

   !> 1 to 6 for A to F; 1.5 is A~B.
   pure elemental real(wp) function pasquill_class(wind_speed, sun, cloud, solar_radiation)
      real(wp), intent(in) :: wind_speed  !< At 10 m [m s-1]
      real(wp), intent(in) :: sun  !< Elevation [degree]
      real(wp), intent(in) :: cloud  !< Fraction of the sky
      real(wp), intent(in) :: solar_radiation  !< [W m-2]
      integer :: sky

      if (nint(10*cloud) == 10 .or. (sun > 0 .and. sun < low_sun)) then
         pasquill_class = 4
         return
      end if
      if (sun > 0) then
         sky = 3 - count(solar_radiation >= sunshine)
      else
         sky = merge(4, 5, cloud >= 0.5_wp)
      end if
      pasquill_class = doubled_class(sky, 1 + count(wind_speed >= [2, 3, 5, 6]))/2.0_wp
   end function pasquill_class

end module pyplume_stability_pasquill
