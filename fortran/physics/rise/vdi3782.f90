!> Rise of a stack plume by VDI 3782 Part 3, which fixes the air at 10 degrees Celsius.
module pyplume_vdi3782_rise
   use pyplume_constants, only: pi, zero_celsius
   use pyplume_kinds, only: is_set, wp
   use pyplume_rise_path, only: exhaust, rise_path
   use pyplume_weather_hour, only: weather_hour
   implicit none(type, external)
   private
   public :: vdi3782_path, vdi3782_rise, new_vdi3782_path

   real(wp), parameter :: least_wind = 1  !< [m s-1]
   real(wp), parameter :: power = 0.667_wp  !< Of the distance, as the guideline rounds it

   type, extends(rise_path) :: vdi3782_path
      real(wp) :: duration = 0  !< What `rise_time` returns [s]
   contains
      procedure :: rise_at
      procedure :: rise_time
   end type vdi3782_path

contains

   subroutine vdi3782_rise(gas, hour, path)
      type(exhaust), intent(in) :: gas
      type(weather_hour), intent(in) :: hour
      class(rise_path), allocatable, intent(out) :: path
      real(wp) :: normal_flow, heat

      normal_flow = pi/4*gas%diameter**2*gas%velocity*zero_celsius/gas%temperature
      heat = 1.36e-3_wp*normal_flow*max(gas%temperature - (zero_celsius + 10), 0.0_wp)
      if (is_set(gas%heat)) heat = gas%heat/1e6_wp
      allocate (path, source=new_vdi3782_path(gas, heat, hour%stability_class))
   end subroutine vdi3782_rise

   pure type(vdi3782_path) function new_vdi3782_path(gas, heat, class) result(path)
      type(exhaust), intent(in) :: gas
      real(wp), intent(in) :: heat  !< M [MW]
      real(wp), intent(in) :: class  !< Pasquill's; one between two counts as the nearer to D
      real(wp) :: u, jet, growth

      u = max(gas%wind_speed, least_wind)
      associate (rise => path%final_rise)
         if (heat <= 1.4_wp) then
            jet = gas%velocity*gas%diameter
            rise = max(3*jet, 0.35_wp*jet + 84*sqrt(heat))/u
            path%final_distance = 209.8_wp*heat**0.522_wp
         else
            if (class <= 2) then
               rise = capped(112.0_wp, 146.0_wp, 1100.0_wp)
            else
               rise = capped(78.4_wp, 102.0_wp, 800.0_wp)
            end if
            if (class >= 5) rise = min(merge(74.4_wp, 85.2_wp, class == 6)*(heat/u)**0.333_wp, rise)
            growth = merge(2.84_wp, 3.34_wp, class > 2 .and. class < 5)
            path%final_distance = (rise*u/(growth*heat**0.333_wp))**(1/power)
         end if
         path%duration = 0.4_wp*path%final_distance/u
         if (heat == 0 .and. rise > 0) path%duration = rise/gas%velocity
      end associate

   contains

      pure real(wp) function capped(small, large, top)
         real(wp), intent(in) :: small, large  !< The factors up to and above 6 MW
         real(wp), intent(in) :: top  !< Of the plume, above the ground [m]

         capped = merge(small*heat**0.75_wp, large*heat**0.6_wp, heat <= 6)/u
         capped = max(min(capped, top - gas%height), 0.0_wp)
      end function capped

   end function new_vdi3782_path

   pure real(wp) function rise_at(self, distance)
      class(vdi3782_path), intent(in) :: self
      real(wp), intent(in) :: distance

      rise_at = self%final_rise
      if (distance >= self%final_distance) return
      rise_at = self%final_rise*(max(distance, 0.0_wp)/self%final_distance)**power
   end function rise_at

   !> The guideline's own: 0.4 x_e / u for a warm plume, and the rise over the speed for a jet.
   pure real(wp) function rise_time(self, wind_speed)
      class(vdi3782_path), intent(in) :: self
      real(wp), intent(in) :: wind_speed

      rise_time = self%duration
   end function rise_time

end module pyplume_vdi3782_rise
