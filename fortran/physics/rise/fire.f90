!> Rise over a fire or another hot area, from the mass, momentum and heat of a top-hat plume
!> (Hoult and Weil 1972), without the Boussinesq approximation and without radiative loss.
!>
!> With m = (rho/rho_a) U r**2 along the path s, wind u_a, and the velocity (u, w) of size U:
!>    dm/ds = 2 r (alpha |U - u_a u/U| + beta |u_a w/U|)
!>    d(m (u - u_a))/ds = 0
!>    d(m w)/ds = g r**2 (1 - rho/rho_a)
!>    d(m (T - T_a))/ds = -m (w/U) dtheta/dz
!> The rise ends where the plume levels off or, in air that is not stable, where Briggs' does.
module pyplume_fire_rise
   use pyplume_briggs_rise, only: briggs_path, new_briggs_path
   use pyplume_constants, only: gravity
   use pyplume_kinds, only: wp
   use pyplume_rise_path, only: exhaust, rise_path
   use pyplume_weather_hour, only: weather_hour
   implicit none(type, external)
   private
   public :: fire_rise

   real(wp), parameter :: alpha = 0.11_wp, beta = 0.6_wp  !< Entrainment along and across the axis
   real(wp), parameter :: highest_rise = 10000  !< About the tropopause [m]
   integer, parameter :: mass = 1, lift = 2, heat = 3, along = 4, up = 5, unknowns = 5
   integer, parameter :: most_steps = 2000

   type, extends(rise_path) :: fire_path
      real(wp), allocatable :: distance(:), rise(:)  !< [m]
   contains
      procedure :: rise_at
   end type fire_path

contains

   !> `gas` has the diameter of a circle with the fire's area.
   subroutine fire_rise(gas, hour, path)
      type(exhaust), intent(in) :: gas
      type(weather_hour), intent(in) :: hour
      class(rise_path), allocatable, intent(out) :: path
      real(wp), parameter :: change = 0.05_wp  ! The most relative change in one step
      type(briggs_path) :: point
      type(fire_path) :: fire
      real(wp) :: y(unknowns), slope(unknowns), track(2, 0:most_steps), &
                  first_mass, ds, last_distance
      integer :: n

      point = new_briggs_path(gas, hour)
      if (gas%velocity <= 0 .or. point%buoyancy_flux <= 0) then
         allocate (rise_path :: path)
         return
      end if
      last_distance = merge(huge(ds), point%buoyant_distance, point%frequency > 0)
      first_mass = gas%velocity*(gas%diameter/2)**2*hour%temperature/gas%temperature
      y = first_mass*[1.0_wp, gas%velocity, gas%temperature - hour%temperature, 0.0_wp, 0.0_wp]
      track(:, 0) = 0
      do n = 1, most_steps  ! By the midpoint rule
         slope = derivative(y)
         ds = change*min(y(mass)/max(slope(mass), tiny(ds)**0.5_wp), y(up) + gas%diameter, &
                         y(mass)*norm2(velocity(y))/max(abs(slope(lift)), tiny(ds)**0.5_wp))
         y = y + ds*derivative(y + ds/2*slope)
         track(:, n) = max(y([along, up]), track(:, n - 1))
         if (y(lift) <= 0 .or. y(along) >= last_distance .or. y(up) >= highest_rise) exit
      end do
      n = min(n, most_steps)
      fire%distance = track(1, :n)
      fire%rise = track(2, :n)
      fire%final_distance = min(track(1, n), last_distance)
      fire%final_rise = fire%rise_at(fire%final_distance)
      allocate (path, source=fire)

   contains

      pure function velocity(y)
         real(wp), intent(in) :: y(unknowns)
         real(wp) :: velocity(2)

         velocity = [gas%wind_speed*(1 - first_mass/y(mass)), y(lift)/y(mass)]
      end function velocity

      pure function derivative(y) result(dy)
         real(wp), intent(in) :: y(unknowns)
         real(wp) :: dy(unknowns)
         real(wp) :: speed, density, radius

         speed = norm2(velocity(y))
         dy(along:up) = velocity(y)/speed
         density = hour%temperature/(hour%temperature + y(heat)/y(mass))  ! Over the air's
         radius = sqrt(y(mass)/(density*speed))
         dy(mass) = 2*radius*(alpha*abs(speed - gas%wind_speed*dy(along)) &
                              + beta*abs(gas%wind_speed*dy(up)))
         dy(lift) = gravity*radius**2*(1 - density)
         dy(heat) = -y(mass)*dy(up)*point%frequency**2*hour%temperature/gravity
      end function derivative

   end subroutine fire_rise

   pure real(wp) function rise_at(self, distance)
      class(fire_path), intent(in) :: self
      real(wp), intent(in) :: distance
      real(wp) :: x
      integer :: i

      x = min(distance, self%final_distance)
      i = max(count(self%distance < x), 1)
      rise_at = self%rise(i) + (self%rise(i + 1) - self%rise(i))*(x - self%distance(i)) &
                /max(self%distance(i + 1) - self%distance(i), tiny(x))
   end function rise_at

end module pyplume_fire_rise
