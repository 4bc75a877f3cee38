!> Turner's (1964) stability class, from sun, cloud, ceiling and wind.
module pyplume_stability_turner
   use pyplume_kinds, only: wp
   implicit none(type, external)
   private
   public :: turner_class

   !> A digit for each of 1 to 12 knots, by net radiation index. Turner's class 7 counts as F.
   character(len=12), parameter :: classes(-2:4) = ["666666555544", "666555444444", &
                                                    "444444444444", "333444444444", &
                                                    "222333333444", "122222233334", &
                                                    "111112222333"]
   real(wp), parameter :: foot = 0.3048_wp, knots_per_metre_per_second = 1.9438_wp

contains

   !> 1 to 6 for A to F.
   pure elemental real(wp) function turner_class(wind_speed, sun, cloud, ceiling_height)
      real(wp), intent(in) :: wind_speed  !< At 10 m [m s-1]
      real(wp), intent(in) :: sun  !< Elevation [degree]
      real(wp), intent(in) :: cloud  !< Fraction of the sky
      real(wp), intent(in) :: ceiling_height  !< [m]
      integer :: tenths, radiation, knots

      tenths = nint(10*cloud)
      if (tenths == 10 .and. ceiling_height < 7000*foot) then
         radiation = 0
      else if (sun <= 0) then
         radiation = merge(-1, -2, tenths > 4)
      else
         radiation = 1 + count(sun > [15, 35, 60])
         if (tenths > 5) radiation = radiation - count(ceiling_height < [7000, 16000]*foot)
         if (tenths == 10) radiation = radiation - 1
         radiation = max(radiation, 1)
      end if
      knots = max(1, min(12, nint(knots_per_metre_per_second*wind_speed)))
      turner_class = iachar(classes(radiation) (knots:knots)) - iachar("0")
   end function turner_class

end module pyplume_stability_turner
