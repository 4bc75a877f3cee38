!> Pressure, density and humidity of the air near the ground.
module pyplume_air
   use pyplume_constants, only: gravity, zero_celsius
   use pyplume_kinds, only: wp
   implicit none(type, external)
   private
   public :: air_density, saturation_pressure, humidity_of_dew_point, humidity_of_wet_bulb
   public :: station_pressure

   real(wp), parameter :: gas_constant = 287.0_wp  !< Of dry air [J kg-1 K-1]

contains

   !> [kg m-3]
   pure elemental real(wp) function air_density(pressure, temperature)
      real(wp), intent(in) :: pressure, temperature  !< [Pa], [K]

      air_density = pressure/(gas_constant*temperature)
   end function air_density

   !> Over water, by the Magnus formula with the WMO's constants [Pa].
   pure elemental real(wp) function saturation_pressure(temperature)
      real(wp), intent(in) :: temperature  !< [K]

      associate (celsius => temperature - zero_celsius)
         saturation_pressure = 611.2_wp*exp(17.62_wp*celsius/(243.12_wp + celsius))
      end associate
   end function saturation_pressure

   !> Relative humidity [%].
   pure elemental real(wp) function humidity_of_dew_point(temperature, dew_point) result(humidity)
      real(wp), intent(in) :: temperature, dew_point  !< [K]

      humidity = min(100.0_wp, 100*saturation_pressure(dew_point)/saturation_pressure(temperature))
   end function humidity_of_dew_point

   !> Relative humidity from a ventilated psychrometer [%].
   pure elemental real(wp) function humidity_of_wet_bulb(temperature, wet_bulb, pressure) &
      result(humidity)
      real(wp), intent(in) :: temperature, wet_bulb  !< [K]
      real(wp), intent(in) :: pressure  !< [Pa]
      real(wp), parameter :: psychrometer = 6.62e-4_wp  ! [K-1]
      real(wp) :: vapour

      vapour = saturation_pressure(wet_bulb) - psychrometer*pressure*(temperature - wet_bulb)
      humidity = max(0.0_wp, min(100.0_wp, 100*vapour/saturation_pressure(temperature)))
   end function humidity_of_wet_bulb

   !> Undo the reduction to sea level, through a column of the standard lapse rate [Pa].
   pure elemental real(wp) function station_pressure(sea_level_pressure, temperature, elevation)
      real(wp), intent(in) :: sea_level_pressure  !< [Pa]
      real(wp), intent(in) :: temperature  !< At the station [K]
      real(wp), intent(in) :: elevation  !< [m]
      real(wp) :: column_temperature

      column_temperature = temperature + 0.0065_wp*elevation/2
      station_pressure = sea_level_pressure &
                         *exp(-gravity*elevation/(gas_constant*column_temperature))
   end function station_pressure

end module pyplume_air
