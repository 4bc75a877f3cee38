!> The weather of one step at one place: what every engine and scheme is given.
module pyplume_weather_hour
   use pyplume_kinds, only: wp, unset
   implicit none(type, external)
   private
   public :: weather_hour, weather_columns, weather_column_count, hour_from_columns
   public :: class_count, is_stable, by_class

   integer, parameter :: class_count = 6  !< Pasquill classes A to F

   !> Quantities that default to `unset` are optional; a scheme that needs one says so.
   type :: weather_hour
      real(wp) :: wind_speed = 0  !< At wind_height; exactly 0 in a calm [m s-1]
      real(wp) :: wind_direction = 0  !< Where it comes from, clockwise from the y axis [degree]
      real(wp) :: wind_height = 10  !< Of the anemometer [m]
      real(wp) :: temperature = 288.15_wp  !< Near the ground [K]
      real(wp) :: stability_class = 4  !< 1 to 6 for A to F; 1.5 is A~B
      real(wp) :: mixing_height = 10000  !< [m]
      real(wp) :: wind_exponent = unset  !< Replaces the scheme's value for the class
      real(wp) :: temperature_gradient = unset  !< dT/dz; replaces the scheme's value [K m-1]
      real(wp) :: relative_humidity = unset  !< [%]
      real(wp) :: pressure = unset  !< At the ground [Pa]
      real(wp) :: friction_velocity = unset  !< u* [m s-1]
      real(wp) :: obukhov_length = unset  !< L [m]
      real(wp) :: convective_velocity = unset  !< w* [m s-1]
      real(wp) :: roughness = unset  !< z0 [m]
      real(wp) :: solar_radiation = unset  !< Global, on the horizontal [W m-2]
      real(wp) :: precipitation = unset  !< [mm h-1]
      real(wp) :: frozen_precipitation = unset  !< 1 if it is, 0 if it is liquid
      real(wp) :: sigma_v = unset, sigma_w = unset  !< Measured turbulence [m s-1]
      real(wp) :: ozone = unset, ammonia = unset  !< Background [ppb]
      !> The depths that heat and friction have mixed; mixing_height is the greater [m]
      real(wp) :: convective_height = unset, mechanical_height = unset
      real(wp) :: gradient_aloft = unset  !< Of potential temperature above the lid [K m-1]
      real(wp) :: temperature_height = unset  !< Of the thermometer [m]
      real(wp) :: station_elevation = unset  !< [m]
      real(wp) :: adjusted_friction = unset  !< 1 if u* is by Qian and Venkatram (2011)
   end type weather_hour

   !> The order of an hour's values for callers that pass plain arrays.
   character(len=*), parameter :: weather_columns = "wind_speed wind_direction wind_height " &
                                  //"temperature stability_class mixing_height wind_exponent " &
                                  //"temperature_gradient relative_humidity pressure " &
                                  //"friction_velocity obukhov_length convective_velocity " &
                                  //"roughness solar_radiation precipitation " &
                                  //"frozen_precipitation sigma_v sigma_w ozone ammonia " &
                                  //"convective_height mechanical_height gradient_aloft " &
                                  //"temperature_height station_elevation adjusted_friction"
   integer, parameter :: weather_column_count = 27

contains

   pure type(weather_hour) function hour_from_columns(v) result(hour)
      real(wp), intent(in) :: v(weather_column_count)

      hour = weather_hour(v(1), v(2), v(3), v(4), v(5), v(6), v(7), v(8), &
                          v(9), v(10), v(11), v(12), v(13), v(14), v(15), v(16), &
                          v(17), v(18), v(19), v(20), v(21), v(22), v(23), v(24), &
                          v(25), v(26), v(27))
   end function hour_from_columns

   !> Classes E and F. The in-between class D~E counts as neutral.
   pure elemental logical function is_stable(hour)
      type(weather_hour), intent(in) :: hour

      is_stable = hour%stability_class >= 5
   end function is_stable

   !> Look up a table by class. An in-between class takes the mean of its neighbours.
   pure real(wp) function by_class(table, stability_class)
      real(wp), intent(in) :: table(class_count)  !< For A to F
      real(wp), intent(in) :: stability_class  !< 1 to 6

      by_class = (table(floor(stability_class)) + table(ceiling(stability_class)))/2
   end function by_class

end module pyplume_weather_hour
