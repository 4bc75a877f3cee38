! Sun, radiation and air for arrays of hours.
! Units are those of the schemes, and no argument may be NaN.

!> The sun's elevation.
subroutine pyplume_sun_elevation(n, day, hour, latitude, longitude, sun)
   use pyplume_kinds, only: wp
   use pyplume_sun, only: sun_elevation
   implicit none(type, external)
   !f2py threadsafe
   integer, intent(in) :: n
   real(wp), intent(in) :: day(n), hour(n)
   real(wp), intent(in) :: latitude, longitude
   real(wp), intent(out) :: sun(n)

   sun = sun_elevation(day, hour, latitude, longitude)
end subroutine pyplume_sun_elevation

!> The sun's elevation by GB/T 3840.
subroutine pyplume_gb3840_sun_elevation(n, day, hour, latitude, longitude, sun)
   use pyplume_kinds, only: wp
   use pyplume_sun, only: gb3840_sun_elevation
   implicit none(type, external)
   !f2py threadsafe
   integer, intent(in) :: n
   real(wp), intent(in) :: day(n), hour(n)
   real(wp), intent(in) :: latitude, longitude
   real(wp), intent(out) :: sun(n)

   sun = gb3840_sun_elevation(day, hour, latitude, longitude)
end subroutine pyplume_gb3840_sun_elevation

!> Global radiation under cloud.
subroutine pyplume_solar_radiation(n, sun, cloud, solar)
   use pyplume_energy_balance, only: solar_radiation
   use pyplume_kinds, only: wp
   implicit none(type, external)
   !f2py threadsafe
   integer, intent(in) :: n
   real(wp), intent(in) :: sun(n), cloud(n)
   real(wp), intent(out) :: solar(n)

   solar = solar_radiation(sun, cloud)
end subroutine pyplume_solar_radiation

!> Cloud from measured radiation.
subroutine pyplume_cloud_of_radiation(n, sun, solar, cloud)
   use pyplume_energy_balance, only: cloud_of_radiation
   use pyplume_kinds, only: wp
   implicit none(type, external)
   !f2py threadsafe
   integer, intent(in) :: n
   real(wp), intent(in) :: sun(n), solar(n)
   real(wp), intent(out) :: cloud(n)

   cloud = cloud_of_radiation(sun, solar)
end subroutine pyplume_cloud_of_radiation

!> Relative humidity from the dew point.
subroutine pyplume_humidity_of_dew_point(n, temperature, dew_point, humidity)
   use pyplume_air, only: humidity_of_dew_point
   use pyplume_kinds, only: wp
   implicit none(type, external)
   !f2py threadsafe
   integer, intent(in) :: n
   real(wp), intent(in) :: temperature(n), dew_point(n)
   real(wp), intent(out) :: humidity(n)

   humidity = humidity_of_dew_point(temperature, dew_point)
end subroutine pyplume_humidity_of_dew_point

!> Relative humidity from the wet-bulb temperature.
subroutine pyplume_humidity_of_wet_bulb(n, temperature, wet_bulb, pressure, humidity)
   use pyplume_air, only: humidity_of_wet_bulb
   use pyplume_kinds, only: wp
   implicit none(type, external)
   !f2py threadsafe
   integer, intent(in) :: n
   real(wp), intent(in) :: temperature(n), wet_bulb(n), pressure(n)
   real(wp), intent(out) :: humidity(n)

   humidity = humidity_of_wet_bulb(temperature, wet_bulb, pressure)
end subroutine pyplume_humidity_of_wet_bulb

!> Pressure at the ground from that at sea level.
subroutine pyplume_station_pressure(n, sea_level, temperature, elevation, pressure)
   use pyplume_air, only: station_pressure
   use pyplume_kinds, only: wp
   implicit none(type, external)
   !f2py threadsafe
   integer, intent(in) :: n
   real(wp), intent(in) :: sea_level(n), temperature(n)
   real(wp), intent(in) :: elevation
   real(wp), intent(out) :: pressure(n)

   pressure = station_pressure(sea_level, temperature, elevation)
end subroutine pyplume_station_pressure
