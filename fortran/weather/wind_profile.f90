!> Wind speed and stratification aloft, from the stability class.
module pyplume_wind_profile
   use pyplume_constants, only: dry_lapse_rate, gravity
   use pyplume_kinds, only: is_set, wp
   use pyplume_status, only: bad_argument, status_type
   use pyplume_weather_hour, only: by_class, class_count, weather_hour
   implicit none(type, external)
   private
   public :: wind_profile, new_wind_profile, squared_buoyancy_frequency

   !> A power law of height.
   type :: wind_profile
      real(wp) :: exponent(class_count) = 0  !< For classes A to F
      real(wp) :: top = huge(1.0_wp)  !< The speed is constant above this [m]
   contains
      procedure :: exponent_in
      procedure :: speed_at
      procedure :: speed_at_ten_metres
   end type wind_profile

contains

   pure subroutine new_wind_profile(name, profile, status)
      character(len=*), intent(in) :: name
      type(wind_profile), intent(out) :: profile
      type(status_type), intent(inout) :: status

      select case (name)
      case ("epa_rural")  ! Irwin (1979)
         profile = wind_profile([0.07_wp, 0.07_wp, 0.10_wp, 0.15_wp, 0.35_wp, 0.55_wp])
      case ("epa_urban")
         profile = wind_profile([0.15_wp, 0.15_wp, 0.20_wp, 0.25_wp, 0.30_wp, 0.30_wp])
      case ("gb3840_rural")
         profile = wind_profile([0.07_wp, 0.07_wp, 0.10_wp, 0.15_wp, 0.25_wp, 0.25_wp], 200)
      case ("gb3840_urban")
         profile = wind_profile([0.10_wp, 0.15_wp, 0.20_wp, 0.25_wp, 0.30_wp, 0.30_wp], 200)
      case ("uniform")
         profile = wind_profile()
      case default
         call status%fail(bad_argument, "unknown wind profile "//name)
      end select
   end subroutine new_wind_profile

   !> The hour's own exponent, or else that of its class.
   pure real(wp) function exponent_in(self, hour)
      class(wind_profile), intent(in) :: self
      type(weather_hour), intent(in) :: hour

      exponent_in = hour%wind_exponent
      if (.not. is_set(exponent_in)) exponent_in = by_class(self%exponent, hour%stability_class)
   end function exponent_in

   !> [m s-1]. A release below 10 m takes the wind at 10 m, or at the anemometer if that is lower.
   pure real(wp) function speed_at(self, hour, height)
      class(wind_profile), intent(in) :: self
      type(weather_hour), intent(in) :: hour
      real(wp), intent(in) :: height  !< Above the ground [m]
      real(wp), parameter :: lowest = 10
      real(wp) :: level

      level = min(height, self%top)
      if (height < lowest) level = min(lowest, hour%wind_height)
      speed_at = hour%wind_speed*(level/min(hour%wind_height, self%top))**self%exponent_in(hour)
   end function speed_at

   !> [m s-1]
   pure real(wp) function speed_at_ten_metres(self, hour) result(speed)
      class(wind_profile), intent(in) :: self
      type(weather_hour), intent(in) :: hour

      speed = hour%wind_speed
      if (hour%wind_height /= 10) speed = self%speed_at(hour, 10.0_wp)
   end function speed_at_ten_metres

   !> N**2 = (g/T) dtheta/dz of a stable hour [s-2].
   pure real(wp) function squared_buoyancy_frequency(hour)
      type(weather_hour), intent(in) :: hour
      ! dtheta/dz [K m-1]. Only classes E and F use it; the others repeat class E's.
      real(wp), parameter :: default(class_count) = [spread(0.020_wp, 1, 5), 0.035_wp]
      real(wp), parameter :: weakest = 1e-4_wp  ! Keeps stable rise finite
      real(wp) :: gradient

      gradient = by_class(default, hour%stability_class)
      if (is_set(hour%temperature_gradient)) then
         gradient = max(hour%temperature_gradient + dry_lapse_rate, weakest)
      end if
      squared_buoyancy_frequency = gravity*gradient/hour%temperature
   end function squared_buoyancy_frequency

end module pyplume_wind_profile
