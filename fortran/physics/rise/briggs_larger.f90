!> Briggs' rise in the form of Scire et al. (2000): buoyant and momentum rise are found apart, and
!> the larger counts at every distance. Wind shear may limit the buoyant one (Scire and Schulman
!> 1980).
module pyplume_briggs_larger_rise
   use pyplume_briggs_rise, only: briggs_path, calm_stable_rise, new_briggs_path
   use pyplume_kinds, only: wp
   use pyplume_rise_path, only: exhaust, rise_path
   use pyplume_weather_hour, only: weather_hour
   implicit none(type, external)
   private
   public :: briggs_larger_rise, briggs_shear_rise

   type, extends(rise_path) :: larger_path
      type(briggs_path) :: briggs
      real(wp) :: buoyant_rise = 0  !< Final [m]
      !> In shear the buoyant rise is at most (shear_factor x**2)**shear_power; 0 without shear.
      real(wp) :: shear_factor = 0, shear_power = 0
   contains
      procedure :: rise_at
   end type larger_path

contains

   subroutine briggs_larger_rise(gas, hour, path)
      type(exhaust), intent(in) :: gas
      type(weather_hour), intent(in) :: hour
      class(rise_path), allocatable, intent(out) :: path

      allocate (path, source=new_larger_path(gas, hour, .false.))
   end subroutine briggs_larger_rise

   subroutine briggs_shear_rise(gas, hour, path)
      type(exhaust), intent(in) :: gas
      type(weather_hour), intent(in) :: hour
      class(rise_path), allocatable, intent(out) :: path

      allocate (path, source=new_larger_path(gas, hour,.not. gas%calm .and. gas%height > 0))
   end subroutine briggs_shear_rise

   pure type(larger_path) function new_larger_path(gas, hour, sheared) result(path)
      type(exhaust), intent(in) :: gas
      type(weather_hour), intent(in) :: hour
      logical, intent(in) :: sheared
      real(wp), parameter :: beta = 0.6_wp
      real(wp) :: limit

      path%briggs = new_briggs_path(gas, hour)
      associate (f => path%briggs%buoyancy_flux, n => path%briggs%frequency, u => gas%wind_speed, &
                 p => gas%wind_exponent)
         path%buoyant_rise = path%briggs%buoyant_rise
         if (gas%calm .and. n > 0) path%buoyant_rise = calm_stable_rise(f, n)
         if (sheared) then
            path%shear_factor = (3 + 3*p)**2*f*gas%height**(3*p)/((6 + 2*p)*beta**2*u**3)
            path%shear_power = 1/(3 + 3*p)
            limit = (path%shear_factor*path%briggs%buoyant_distance**2)**path%shear_power
            if (n > 0) limit = (2*(3 + p)*f*gas%height**p/(beta**2*u*n**2))**(1/(3 + p))
            path%buoyant_rise = min(path%buoyant_rise, limit)
         end if
      end associate
      path%final_rise = max(path%buoyant_rise, path%briggs%jet_rise)
      if (.not. gas%calm) path%final_distance = path%briggs%final_distance
   end function new_larger_path

   pure real(wp) function rise_at(self, distance)
      class(larger_path), intent(in) :: self
      real(wp), intent(in) :: distance
      real(wp) :: buoyant, jet

      rise_at = self%final_rise
      if (distance >= self%final_distance) return
      buoyant = self%buoyant_rise
      if (distance < self%briggs%buoyant_distance) then
         buoyant = min(buoyant, self%briggs%buoyant_cube(distance)**(1/3.0_wp))
         if (self%shear_power > 0) then
            buoyant = min(buoyant, (self%shear_factor*distance**2)**self%shear_power)
         end if
      end if
      jet = self%briggs%jet_rise
      if (distance < self%briggs%momentum_distance .and. buoyant < self%briggs%jet_limit) then
         jet = self%briggs%momentum_rise_at(distance)
      else if (distance < self%briggs%momentum_distance) then
         jet = 0
      end if
      rise_at = max(buoyant, jet)
   end function rise_at

end module pyplume_briggs_larger_rise
