!> Whether a cloud is too heavy for a passive model, by the Richardson numbers of HJ 169-2018.
!> The formulas and their limits have not been checked against the guideline's own text.
module pyplume_dense_gas
   use pyplume_air, only: air_density
   use pyplume_constants, only: gravity
   use pyplume_kinds, only: wp
   implicit none(type, external)
   private
   public :: cloud_richardson

contains

   !> A release that ends before twice its travel time to the nearest place of concern counts as
   !> instantaneous. The number is negative for a light gas.
   pure subroutine cloud_richardson(mass, rate, duration, density, width, distance, wind_speed, &
                                    pressure, temperature, number, limit)
      real(wp), intent(in) :: mass, rate, duration  !< In all [kg]; at most [kg s-1]; [s]
      real(wp), intent(in) :: density, width  !< Of the gas as it enters the air [kg m-3], [m]
      real(wp), intent(in) :: distance  !< To the nearest place of concern [m]
      real(wp), intent(in) :: wind_speed, pressure, temperature  !< At 10 m [m s-1]; [Pa]; [K]
      real(wp), intent(out) :: number
      real(wp), intent(out) :: limit  !< Above which the cloud is dense
      real(wp), parameter :: least_wind = 0.5_wp  ! Keeps the number finite in a calm [m s-1]
      real(wp), parameter :: third = 1.0_wp/3
      real(wp) :: buoyancy, speed

      buoyancy = gravity*(density/air_density(pressure, temperature) - 1)
      speed = max(wind_speed, least_wind)
      if (duration > 2*distance/speed) then
         number = sign((abs(buoyancy)*rate/(density*width))**third, buoyancy)/speed
         limit = 1.0_wp/6
      else
         number = buoyancy*(mass/density)**third/speed**2
         limit = 0.04_wp
      end if
   end subroutine cloud_richardson

end module pyplume_dense_gas
