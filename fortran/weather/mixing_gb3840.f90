!> The mixing height of GB/T 3840-91, from the class and the wind.
module pyplume_mixing_gb3840
   use pyplume_coriolis, only: coriolis_parameter
   use pyplume_kinds, only: wp
   implicit none(type, external)
   private
   public :: gb3840_mixing_height

   !> By class A to D and by the standard's region, in thousandths.
   integer, parameter :: unstable_factor(4, 7) = reshape([ &
                                                         90, 67, 41, 31, &
                                                         73, 60, 41, 19, &
                                                         73, 60, 41, 19, &
                                                         73, 60, 41, 19, &
                                                         56, 29, 20, 12, &
                                                         73, 48, 31, 22, &
                                                         90, 67, 41, 31], [4, 7])
   real(wp), parameter :: stable_factor(5:6) = [1.66_wp, 0.70_wp]
   ! The standard sets no bounds, but gives 0 in a calm and grows without limit toward the equator.
   real(wp), parameter :: least_wind = 1  !< [m s-1]
   real(wp), parameter :: greatest_height = 4000  !< [m]

contains

   !> [m]. An in-between class takes its more stable neighbour's value, but D~E counts as D.
   pure elemental real(wp) function gb3840_mixing_height(stability_class, wind_speed, latitude, &
                                                         region) result(height)
      real(wp), intent(in) :: stability_class  !< 1 to 6
      real(wp), intent(in) :: wind_speed  !< At 10 m [m s-1]
      real(wp), intent(in) :: latitude  !< [degree]
      integer, intent(in) :: region  !< 1 to 7
      real(wp) :: length

      length = max(least_wind, min(wind_speed, 6.0_wp))/coriolis_parameter(latitude)
      if (stability_class < 5) then
         height = unstable_factor(min(4, ceiling(stability_class)), region)*length/1000
      else
         height = stable_factor(ceiling(stability_class))*sqrt(length)
      end if
      height = min(height, greatest_height)
   end function gb3840_mixing_height

end module pyplume_mixing_gb3840
