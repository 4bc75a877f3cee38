!> What a scheme of plume rise is given and what it returns. Each scheme is one file here.
module pyplume_rise_path
   use pyplume_kinds, only: wp
   use pyplume_weather_hour, only: weather_hour
   implicit none(type, external)
   private
   public :: exhaust, rise_path, rise_scheme, no_rise

   !> The gas that leaves an outlet in one hour, and the wind that it meets.
   type :: exhaust
      real(wp) :: height = 0  !< Of the outlet [m]
      real(wp) :: diameter = 0  !< [m]
      real(wp) :: velocity = 0  !< [m s-1]
      real(wp) :: temperature = 0  !< [K]
      real(wp) :: wind_speed = 1  !< At the outlet, above 0 [m s-1]
   end type exhaust

   !> Rise against distance. This base type has its final rise at once; a scheme that knows the
   !> way there extends it.
   type :: rise_path
      real(wp) :: final_rise = 0  !< Above the outlet [m]
      real(wp) :: final_distance = 0  !< Downwind, from where the rise is final [m]
   contains
      procedure :: rise_at
   end type rise_path

   abstract interface
      subroutine rise_scheme(gas, hour, path)
         import :: exhaust, rise_path, weather_hour
         implicit none(type, external)
         type(exhaust), intent(in) :: gas
         type(weather_hour), intent(in) :: hour
         class(rise_path), allocatable, intent(out) :: path
      end subroutine rise_scheme
   end interface

contains

   !> [m]
   pure real(wp) function rise_at(self, distance)
      class(rise_path), intent(in) :: self
      real(wp), intent(in) :: distance  !< Downwind [m]

      rise_at = self%final_rise
   end function rise_at

   subroutine no_rise(gas, hour, path)
      type(exhaust), intent(in) :: gas
      type(weather_hour), intent(in) :: hour
      class(rise_path), allocatable, intent(out) :: path

      allocate (rise_path :: path)
   end subroutine no_rise

end module pyplume_rise_path
