!> The stability class of GB/T 3840-91, from sun, cloud and wind.
module pyplume_stability_gb3840
   use pyplume_kinds, only: wp
   implicit none(type, external)
   private
   public :: gb3840_class

   !> By sun (night, then up to 15, 35, 65 and 90 degrees) and by sky.
   integer, parameter :: radiation_index(5, 5) = reshape([ &
                                                         -2, -1, 1, 2, 3, &
                                                         -1, 0, 1, 2, 3, &
                                                         -1, 0, 0, 1, 1, &
                                                         0, 0, 0, 0, 1, &
                                                         0, 0, 0, 0, 0], [5, 5])
   !> Twice the class, by radiation index and by wind (under 2, 3, 5 and 6 m/s, and above).
   integer, parameter :: doubled_class(-2:3, 5) = reshape([ &
                                                          12, 10, 8, 4, 3, 2, &
                                                          12, 10, 8, 6, 4, 3, &
                                                          10, 8, 8, 6, 5, 4, &
                                                          8, 8, 8, 8, 7, 6, &
                                                          8, 8, 8, 8, 8, 8], [6, 5])

contains

   !> 1 to 6 for A to F; 1.5 is A~B.
   pure elemental real(wp) function gb3840_class(wind_speed, sun, cloud, low_cloud)
      real(wp), intent(in) :: wind_speed  !< At 10 m [m s-1]
      real(wp), intent(in) :: sun  !< Elevation [degree]
      real(wp), intent(in) :: cloud, low_cloud  !< Fractions of the sky
      integer :: sky, radiation

      if (nint(10*low_cloud) <= 4) then
         sky = 1 + count(nint(10*cloud) >= [5, 8])
      else
         sky = merge(5, 4, nint(10*low_cloud) >= 8)
      end if
      radiation = radiation_index(1 + count(sun > [0, 15, 35, 65]), sky)
      gb3840_class = doubled_class(radiation, 1 + count(wind_speed >= [2, 3, 5, 6]))/2.0_wp
   end function gb3840_class

end module pyplume_stability_gb3840
