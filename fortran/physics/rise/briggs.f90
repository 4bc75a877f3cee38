!> Rise of a stack plume by Briggs (1969, 1971, 1975), as in EPA-454/B-95-003b, section 1.1.4.
module pyplume_briggs_rise
   use pyplume_constants, only: gravity, pi
   use pyplume_kinds, only: wp
   use pyplume_rise_path, only: exhaust, rise_path
   use pyplume_weather_hour, only: is_stable, weather_hour
   use pyplume_wind_profile, only: squared_buoyancy_frequency
   implicit none(type, external)
   private
   public :: briggs_path, new_briggs_path, briggs_rise, calm_stable_rise, tip_downwash
   public :: spread_per_rise

   real(wp), parameter :: third = 1/3.0_wp
   real(wp), parameter :: spread_per_rise = 1/3.5_wp  !< Buoyancy-induced, by Pasquill (1976)

   type, extends(rise_path) :: briggs_path
      real(wp) :: wind_speed = 1  !< u [m s-1]
      real(wp) :: frequency = 0  !< N in stable air, else 0 [s-1]
      real(wp) :: buoyancy_flux = 0  !< F_b [m4 s-3]
      real(wp) :: momentum_flux = 0  !< F_m [m4 s-2]
      real(wp) :: jet_entrainment = 1  !< beta_j
      real(wp) :: buoyant_rise = 0, jet_rise = 0  !< The final rise by each alone [m]
      real(wp) :: jet_limit = 0  !< 3 d v / u [m]
      real(wp) :: buoyant_distance = 0  !< x_b, where buoyant rise ends [m]
      real(wp) :: momentum_distance = 0  !< x_m, where momentum rise ends [m]
      real(wp) :: neutral_jet_distance = 0  !< x_n, which is x_m outside stable air [m]
   contains
      procedure :: rise_at
      procedure :: momentum_rise_at
      procedure :: buoyant_cube
      procedure :: jet_cube
      procedure :: neutral_jet_cube
   end type briggs_path

contains

   subroutine briggs_rise(gas, hour, path)
      type(exhaust), intent(in) :: gas
      type(weather_hour), intent(in) :: hour
      class(rise_path), allocatable, intent(out) :: path

      allocate (path, source=new_briggs_path(gas, hour))
   end subroutine briggs_rise

   !> The final rise is by buoyancy or by momentum, whichever the exit temperature favours.
   pure type(briggs_path) function new_briggs_path(gas, hour) result(path)
      type(exhaust), intent(in) :: gas
      type(weather_hour), intent(in) :: hour
      real(wp), parameter :: least = 1e-5_wp  ! Of the velocity and the diameter, which divide
      real(wp), parameter :: large_flux = 55  ! [m4 s-3]
      real(wp) :: v, d, exit_temperature, excess, power
      logical :: buoyant

      v = max(gas%velocity, least)
      d = max(gas%diameter, least)
      exit_temperature = max(gas%temperature, hour%temperature)
      excess = exit_temperature - hour%temperature
      path%wind_speed = gas%wind_speed
      associate (u => path%wind_speed, n => path%frequency, rise => path%buoyant_rise, &
                 f_b => path%buoyancy_flux, f_m => path%momentum_flux)
         f_b = gravity*v*d**2*excess/(4*exit_temperature)
         f_m = v**2*d**2*hour%temperature/(4*exit_temperature)
         path%jet_entrainment = third + u/v
         path%jet_limit = 3*d*v/u
         if (gas%capped) then
            f_m = 0
            path%jet_limit = 0
         end if
         path%jet_rise = path%jet_limit
         path%neutral_jet_distance = 4*d*(v + 3*u)**2/(v*u)
         path%momentum_distance = path%neutral_jet_distance
         if (is_stable(hour)) then
            n = sqrt(squared_buoyancy_frequency(hour))
            path%buoyant_distance = 2.0715_wp*u/n
            path%momentum_distance = pi*u/(2*n)
            buoyant = excess >= 0.019582_wp*v*hour%temperature*n
            rise = min(2.6_wp*(f_b/(u*n**2))**third, calm_stable_rise(f_b, n))
            path%jet_rise = min(1.5_wp*(f_m/(u*n))**third, path%jet_limit)
         else
            ! The crossover temperatures are compared as cubes, which saves their roots.
            if (f_b < large_flux) then
               buoyant = (excess/(0.0297_wp*exit_temperature))**3 >= v/d**2
               power = sqrt(sqrt(sqrt(f_b)))
               rise = 21.425_wp*power**6/u
               path%buoyant_distance = merge(49*power**5, path%neutral_jet_distance, f_b > 0)
            else
               buoyant = (excess/(0.00575_wp*exit_temperature))**3 >= v**2/d
               power = f_b**0.2_wp
               rise = 38.71_wp*power**3/u
               path%buoyant_distance = 119*power**2
            end if
         end if
      end associate
      path%final_rise = merge(path%buoyant_rise, path%jet_rise, buoyant .or. gas%capped)
      path%final_distance = max(path%buoyant_distance, path%momentum_distance)
   end function new_briggs_path

   !> The final rise of a buoyant plume in stable air without wind [m].
   pure real(wp) function calm_stable_rise(buoyancy_flux, frequency)
      real(wp), intent(in) :: buoyancy_flux, frequency  !< [m4 s-3], [s-1]

      calm_stable_rise = 4*sqrt(sqrt(buoyancy_flux/frequency**3))
   end function calm_stable_rise

   !> The cube of the buoyant rise 1.6 (F_b x**2)**(1/3) / u, before its limit [m3].
   pure real(wp) function buoyant_cube(self, distance)
      class(briggs_path), intent(in) :: self
      real(wp), intent(in) :: distance  !< [m]

      buoyant_cube = (1.6_wp/self%wind_speed)**3*self%buoyancy_flux &
                     *max(1.0_wp, min(distance, self%buoyant_distance))**2
   end function buoyant_cube

   !> The larger of the buoyant rise and the momentum rise [m].
   pure real(wp) function rise_at(self, distance)
      class(briggs_path), intent(in) :: self
      real(wp), intent(in) :: distance
      real(wp) :: cube

      rise_at = self%final_rise
      if (distance >= self%final_distance) return
      cube = self%buoyant_cube(distance)
      if (cube < self%jet_limit**3) then
         cube = max(cube, min(self%jet_cube(distance), self%jet_limit**3))
      end if
      if (cube < self%final_rise**3) rise_at = cube**third
   end function rise_at

   !> The rise by momentum alone [m].
   pure real(wp) function momentum_rise_at(self, distance)
      class(briggs_path), intent(in) :: self
      real(wp), intent(in) :: distance  !< [m]

      momentum_rise_at = min(self%jet_cube(distance)**third, self%jet_limit)
   end function momentum_rise_at

   !> The cube of a jet's rise, before its limit [m3].
   pure real(wp) function jet_cube(self, distance)
      class(briggs_path), intent(in) :: self
      real(wp), intent(in) :: distance  !< [m]

      associate (u => self%wind_speed, n => self%frequency)
         if (n > 0) then
            jet_cube = 3*self%momentum_flux*sin(n*min(distance, self%momentum_distance)/u) &
                       /(self%jet_entrainment**2*u*n)
         else
            jet_cube = self%neutral_jet_cube(distance)
         end if
      end associate
   end function jet_cube

   !> The same without stratification [m3].
   pure real(wp) function neutral_jet_cube(self, distance)
      class(briggs_path), intent(in) :: self
      real(wp), intent(in) :: distance  !< [m]

      neutral_jet_cube = 3*self%momentum_flux*min(distance, self%neutral_jet_distance) &
                         /(self%jet_entrainment*self%wind_speed)**2
   end function neutral_jet_cube

   !> How far the stack's own wake pulls a slow plume down, by Briggs (1974) [m].
   pure real(wp) function tip_downwash(gas)
      type(exhaust), intent(in) :: gas

      tip_downwash = 2*gas%diameter*max(1.5_wp - gas%velocity/gas%wind_speed, 0.0_wp)
      if (gas%capped) tip_downwash = 3*gas%diameter
      tip_downwash = min(tip_downwash, gas%height)
   end function tip_downwash

end module pyplume_briggs_rise
