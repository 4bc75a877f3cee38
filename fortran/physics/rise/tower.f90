!> A cooling tower's rise in one hour, as a path that an engine can use.
module pyplume_tower_rise
   use pyplume_kinds, only: is_set, wp
   use pyplume_moist_plume, only: distance, moist_plume, profile_top, rise, state_size, tower_air
   use pyplume_rise_path, only: rise_path
   use pyplume_tower_track, only: follow_plume, tower_track
   use pyplume_weather_hour, only: by_class, class_count, weather_hour
   implicit none(type, external)
   private
   public :: tower_path, new_tower_path, standard_air, air_of_hour

   !> Straight pieces from the outlet on, two for each of the solver's steps.
   type, extends(rise_path) :: tower_path
      real(wp), allocatable :: x(:), z(:)  !< Distance and rise, both ascending [m]
   contains
      procedure :: rise_at
   end type tower_path

contains

   !> The guideline's atmosphere for a Pasquill class, at rest: 10 degrees Celsius and 77 %.
   pure type(tower_air) function standard_air(class) result(air)
      real(wp), intent(in) :: class  !< 1 to 6 for A to F, which stand for Klug/Manier's V to I
      real(wp), parameter :: exponent(class_count) = [9, 20, 22, 28, 37, 42]/100.0_wp
      real(wp), parameter :: gradient(class_count) = [-11, -8, -7, -7, 5, 15]/1000.0_wp
      real(wp), parameter :: limit(class_count) = [1100, 1100, 800, 800, 800, 800]

      air = tower_air(wind_exponent=by_class(exponent, class), temperature=283.15_wp, &
                      gradient=by_class(gradient, class), humidity=0.77_wp, &
                      rise_limit=by_class(limit, class))
   end function standard_air

   !> The hour's own air and profiles, and the guideline's for whatever it lacks. The wind's
   !> profile passes through the speed that the engine has at the outlet.
   pure type(tower_air) function air_of_hour(hour, standard, height, wind_speed) result(air)
      type(weather_hour), intent(in) :: hour
      logical, intent(in) :: standard  !< Take only the class from the hour
      real(wp), intent(in) :: height, wind_speed  !< Of the outlet, and there [m], [m s-1]

      air = standard_air(hour%stability_class)
      if (.not. standard) then
         air%temperature = hour%temperature
         if (is_set(hour%relative_humidity)) air%humidity = min(hour%relative_humidity/100, 1.0_wp)
         if (is_set(hour%wind_exponent)) air%wind_exponent = hour%wind_exponent
         if (is_set(hour%temperature_gradient)) air%gradient = hour%temperature_gradient
      end if
      air%wind_speed = wind_speed*(10/min(height, profile_top))**air%wind_exponent
   end function air_of_hour

   pure type(tower_path) function new_tower_path(plume) result(path)
      type(moist_plume), intent(in) :: plume
      integer, parameter :: pieces = 2  ! To a step
      type(tower_track) :: track
      real(wp) :: y(state_size)
      integer :: i, k, n

      call follow_plume(plume, track)
      path%refused = track%count == 0
      if (path%refused) return
      allocate (path%x(pieces*(track%count - 1) + 2), path%z(pieces*(track%count - 1) + 2))
      path%x(:2) = [0.0_wp, track%nodes(1)%y(distance)]
      path%z(:2) = [0.0_wp, track%nodes(1)%y(rise)]
      n = 2
      do i = 2, track%count
         do k = 1, pieces
            y = track%state_in_step(i, real(k, wp)/pieces)
            n = n + 1
            path%x(n) = max(y(distance), path%x(n - 1))
            path%z(n) = max(y(rise), path%z(n - 1))
         end do
      end do
      path%final_distance = path%x(n)
      path%final_rise = path%z(n)
   end function new_tower_path

   pure real(wp) function rise_at(self, distance)
      class(tower_path), intent(in) :: self
      real(wp), intent(in) :: distance
      integer :: below, above, middle

      rise_at = self%final_rise
      if (distance >= self%final_distance) return
      rise_at = 0
      if (distance <= 0) return
      below = 1
      above = size(self%x)
      do while (above - below > 1)
         middle = (below + above)/2
         if (self%x(middle) <= distance) then
            below = middle
         else
            above = middle
         end if
      end do
      rise_at = self%z(below) + (self%z(above) - self%z(below)) &
                *(distance - self%x(below))/(self%x(above) - self%x(below))
   end function rise_at

end module pyplume_tower_rise
