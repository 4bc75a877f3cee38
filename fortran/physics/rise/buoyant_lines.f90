!> Rise from the roof vents of long parallel buildings (Schulman and Scire 1980, the BLP model).
module pyplume_buoyant_line_rise
   use pyplume_constants, only: pi
   use pyplume_kinds, only: wp
   use pyplume_rise_path, only: rise_path
   use pyplume_schulman_scire_rise, only: line_source_rise
   use pyplume_weather_hour, only: is_stable, weather_hour
   use pyplume_wind_profile, only: squared_buoyancy_frequency
   implicit none(type, external)
   private
   public :: line_group, line_path, new_line_path

   real(wp), parameter :: beta = 0.6_wp  !< Of entrainment

   type :: line_group
      integer :: count = 0  !< Of lines
      real(wp) :: length = 0, vent_width = 0  !< [m]
      real(wp) :: building_height = 0, building_width = 0, separation = 0  !< [m]
      real(wp) :: buoyancy = 0  !< F' of one line [m4 s-3]
      real(wp) :: segments = 7  !< Into which an engine cuts each line
   end type line_group

   !> Distances run from the group's upwind edge.
   type, extends(rise_path) :: line_path
      real(wp) :: full_distance = 0  !< x_b, by which all the buoyancy has entered [m]
      real(wp) :: growth = 0  !< F / (2 beta**2 u**3) [m]
      real(wp) :: radius = 0, length = 0, diluted_length = 0  !< R_0, L_e and L_d [m]
   contains
      procedure :: rise_at
   end type line_path

contains

   pure type(line_path) function new_line_path(group, hour, wind_speed, sine) result(path)
      type(line_group), intent(in) :: group
      type(weather_hour), intent(in) :: hour
      real(wp), intent(in) :: wind_speed  !< At the roofs, above 0 [m s-1]
      real(wp), intent(in) :: sine  !< Of the angle between the wind and the lines, 0 to 1
      real(wp) :: cosine, flux, most_cube

      cosine = sqrt(max(1 - sine**2, 0.0_wp))
      flux = group%count*group%buoyancy/pi
      associate (x_b => path%full_distance, x_f => path%final_distance, &
                 pitch => group%building_width + group%separation)
         x_b = group%length*cosine + merge((group%count - 1)*pitch, group%vent_width, &
                                           group%count > 1)*sine
         path%length = group%length*sine + merged_width(group, wind_speed)*cosine
         path%diluted_length = path%length*sine
         path%radius = min(group%building_height, path%diluted_length)
         path%growth = flux/(2*beta**2*wind_speed**3)
         x_f = merge(49*flux**0.625_wp, 120.7_wp*flux**0.4_wp, flux <= 55)
         if (is_stable(hour)) then
            most_cube = 6*flux/(beta**2*wind_speed*squared_buoyancy_frequency(hour))
            if (most_cube < path%growth*x_b**2) then
               x_f = (most_cube*x_b/path%growth)**(1/3.0_wp)
            else
               x_f = x_b/2 + sqrt(most_cube/(3*path%growth) - x_b**2/12)
            end if
         end if
      end associate
      path%final_rise = path%rise_at(path%final_distance)
   end function new_line_path

   !> W_e: how wide the lines act together in a wind along them [m].
   pure real(wp) function merged_width(group, u)
      type(line_group), intent(in) :: group
      real(wp), intent(in) :: u
      real(wp) :: z_m, m, x_m, moment

      merged_width = group%vent_width
      if (group%count == 1) return
      associate (x => group%length)
         z_m = (group%building_width + group%separation)/(2*beta)  ! The rise at which they meet
         m = 2*pi*beta**2*u**3*z_m**3*(1 + 3*group%vent_width/(pi*beta*z_m))/(group%buoyancy*x**2)
         moment = m*x**2/3
         if (m > 1) then
            x_m = x/2*(1 + sqrt(12*m - 3)/3)
            moment = x**2/3 + x_m*(x_m - x)
         end if
      end associate
      merged_width = group%count*group%buoyancy*moment/(2*beta*u**3*z_m**2) - pi*beta*z_m/3
   end function merged_width

   !> The rise is linear until all the buoyancy has entered.
   pure real(wp) function rise_at(self, distance)
      class(line_path), intent(in) :: self
      real(wp), intent(in) :: distance
      real(wp) :: x, cube

      associate (x_b => self%full_distance)
         x = min(max(distance, x_b), self%final_distance)
         cube = self%growth*merge(x_b**2 + 3*x*(x - x_b), x**3/x_b, x >= x_b)
      end associate
      rise_at = line_source_rise(cube, self%radius, self%length, self%diluted_length) &
                *min(distance/x, 1.0_wp)
   end function rise_at

end module pyplume_buoyant_line_rise
