!> Rise of a stack plume by GB/T 3840-91 and HJ/T 2.2-93. They give only the final rise.
module pyplume_gb3840_rise
   use pyplume_constants, only: dry_lapse_rate, gravity, pi
   use pyplume_kinds, only: is_set, wp
   use pyplume_low_wind, only: is_low_wind
   use pyplume_rise_path, only: exhaust, rise_path
   use pyplume_weather_hour, only: is_stable, weather_hour
   use pyplume_wind_profile, only: squared_buoyancy_frequency
   implicit none(type, external)
   private
   public :: gb3840_rural_rise, gb3840_urban_rise

contains

   subroutine gb3840_rural_rise(gas, hour, path)
      type(exhaust), intent(in) :: gas
      type(weather_hour), intent(in) :: hour
      class(rise_path), allocatable, intent(out) :: path

      allocate (path, source=rise_path(final_rise(gas, hour, 1.427_wp, 0.332_wp)))
   end subroutine gb3840_rural_rise

   subroutine gb3840_urban_rise(gas, hour, path)
      type(exhaust), intent(in) :: gas
      type(weather_hour), intent(in) :: hour
      class(rise_path), allocatable, intent(out) :: path

      allocate (path, source=rise_path(final_rise(gas, hour, 1.303_wp, 0.292_wp)))
   end subroutine gb3840_urban_rise

   !> [m]
   pure real(wp) function final_rise(gas, hour, large_factor, factor) result(rise)
      type(exhaust), intent(in) :: gas
      type(weather_hour), intent(in) :: hour
      real(wp), intent(in) :: large_factor, factor  !< n0 from 21000 kW on, and below that
      real(wp), parameter :: standard_pressure = 101325, tallest = 240
      real(wp), parameter :: least_calm_gradient = 0.01_wp + dry_lapse_rate  ! [K m-1]
      real(wp) :: excess, heat, gradient, height, weak, strong

      excess = max(gas%temperature - hour%temperature, 0.0_wp)
      ! Q_h [kW]. The factor is c_p/R; the standard writes 0.35 with the pressure in hPa.
      heat = 3.5e-3_wp*merge(hour%pressure, standard_pressure, is_set(hour%pressure)) &
             *pi/4*gas%diameter**2*gas%velocity*excess/gas%temperature
      gradient = 0  ! Of potential temperature
      if (is_stable(hour) .or. is_set(hour%temperature_gradient)) then
         gradient = squared_buoyancy_frequency(hour)*hour%temperature/gravity
      end if
      if (is_low_wind(gas%ground_wind_speed)) then
         rise = 5.5_wp*heat**0.25_wp*max(gradient, least_calm_gradient)**(-0.375_wp)
         return
      end if
      if (is_stable(hour)) then
         rise = (heat/(gradient*gas%wind_speed))**(1/3.0_wp)
         return
      end if
      height = min(gas%height, tallest)
      weak = 2*(1.5_wp*gas%velocity*gas%diameter + 0.01_wp*heat)
      if (heat <= 1700 .or. excess < 35) then
         rise = weak
      else if (heat >= 21000) then
         rise = large_factor*(heat*height**2)**(1/3.0_wp)
      else
         strong = factor*heat**0.6_wp*height**0.4_wp
         weak = weak - 0.048_wp*(heat - 1700)
         rise = merge(strong, weak + (strong - weak)*(heat - 1700)/400, heat >= 2100)
      end if
      rise = rise/gas%wind_speed
   end function final_rise

end module pyplume_gb3840_rise
