!> What a scheme of plume rise is given and what it returns. Each scheme is one file here.
module pyplume_rise_path
   use pyplume_kinds, only: unset, wp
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
      real(wp) :: ground_wind_speed = 1  !< At 10 m [m s-1]
      real(wp) :: wind_exponent = 0  !< Of the power law
      logical :: calm = .false.  !< The true wind at the outlet is less than `wind_speed`
      logical :: capped = .false.  !< A cap takes the gas's upward momentum
      real(wp) :: heat = unset  !< For a scheme that can take it as given [W]
   end type exhaust

   !> Rise against distance. This base type has its final rise at once; a scheme that knows the
   !> way there extends it.
   type :: rise_path
      real(wp) :: final_rise = 0  !< Above the outlet [m]
      real(wp) :: final_distance = 0  !< Downwind, from where the rise is final [m]
      real(wp) :: tip_downwash = 0  !< By which the plume starts below the outlet [m]
      logical :: refused = .false.  !< A tower's Froude number is too low, so it has no rise
   contains
      procedure :: rise_at
      procedure :: half_rise_distance
      procedure :: rise_time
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

   !> Downwind, to where half of the final rise is reached [m].
   pure real(wp) function half_rise_distance(self) result(distance)
      class(rise_path), intent(in) :: self
      real(wp) :: step
      integer :: i

      distance = self%final_distance/2
      step = distance/2
      do i = 1, 20
         distance = distance + sign(step, self%final_rise/2 - self%rise_at(distance))
         step = step/2
      end do
   end function half_rise_distance

   !> T of the curve final_rise (1 - exp(-t/T)) that stands for the path in a particle model. It
   !> is half way at the same distance. 0 means that the rise is final at once [s].
   pure real(wp) function rise_time(self, wind_speed)
      class(rise_path), intent(in) :: self
      real(wp), intent(in) :: wind_speed  !< At the outlet; under 1 m/s counts as 1 [m s-1]

      rise_time = self%half_rise_distance()/(log(2.0_wp)*max(wind_speed, 1.0_wp))
   end function rise_time

   subroutine no_rise(gas, hour, path)
      type(exhaust), intent(in) :: gas
      type(weather_hour), intent(in) :: hour
      class(rise_path), allocatable, intent(out) :: path

      allocate (rise_path :: path)
   end subroutine no_rise

end module pyplume_rise_path
