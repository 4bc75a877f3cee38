!> Deposition velocities by resistances in series (Scire et al. 2000, section 2.7).
module pyplume_dry_deposition
   use pyplume_constants, only: gravity, pi, von_karman
   use pyplume_kinds, only: is_set, wp
   use pyplume_weather_hour, only: weather_hour
   implicit none(type, external)
   private
   public :: ground_cover, gas_properties, particle_sizes
   public :: gas_deposition_velocity, particle_deposition_velocity, settling_velocity
   public :: surface_depletion

   real(wp), parameter :: kinematic_viscosity = 1.5e-5_wp  !< Of air [m2 s-1]
   real(wp), parameter :: viscosity = 1.81e-5_wp  !< [kg m-1 s-1]
   real(wp), parameter :: reference_height = 10  !< [m]
   real(wp), parameter :: least_friction_velocity = 0.01_wp  !< [m s-1]

   type :: ground_cover
      logical :: water = .false.
      real(wp) :: leaf_area_index = 3
      logical :: stressed = .false., inactive = .false.  !< The vegetation
      real(wp) :: cuticle_resistance = 3000, ground_resistance = 1000  !< For SO2 [s m-1]
      real(wp) :: reference_reactivity = 8
      real(wp) :: size_intervals = 9
   end type ground_cover

   type :: gas_properties
      real(wp) :: diffusivity = 0  !< 0 if the species is no depositing gas [m2 s-1]
      real(wp) :: reactivity = 0
      real(wp) :: mesophyll_resistance = 0  !< [s m-1]
      real(wp) :: henry_constant = 1, solubility_factor = 1
   end type gas_properties

   !> Log-normal by mass.
   type :: particle_sizes
      real(wp) :: diameter = 0  !< Geometric mean; 0 if the species is no particle [m]
      real(wp) :: spread = 1  !< Geometric standard deviation
      real(wp) :: density = 1000  !< [kg m-3]
   end type particle_sizes

contains

   !> [m s-1]
   pure real(wp) function gas_deposition_velocity(gas, ground, hour) result(velocity)
      type(gas_properties), intent(in) :: gas
      type(ground_cover), intent(in) :: ground
      type(weather_hour), intent(in) :: hour  !< With u*, L and the roughness
      real(wp), parameter :: least = 1e-9_wp
      real(wp) :: u, sublayer, conductance, affinity

      u = max(hour%friction_velocity, least_friction_velocity)
      sublayer = 2*(kinematic_viscosity/gas%diffusivity)**(2/3.0_wp)/(von_karman*u)
      if (ground%water) then
         conductance = 4.8e-4_wp*gas%solubility_factor*u/max(gas%henry_constant, least)
      else
         affinity = gas%reactivity/ground%reference_reactivity
         conductance = affinity*(ground%leaf_area_index/max(ground%cuticle_resistance, least) &
                                 + 1/max(ground%ground_resistance, least))
         if (.not. ground%inactive) then
            conductance = conductance + ground%leaf_area_index &
                          /(stomatal_resistance(gas, ground, hour) + gas%mesophyll_resistance)
         end if
      end if
      velocity = conductance/(1 + conductance*(aerodynamic_resistance(ground, hour) + sublayer))
   end function gas_deposition_velocity

   !> [s m-1]
   pure real(wp) function stomatal_resistance(gas, ground, hour)
      type(gas_properties), intent(in) :: gas
      type(ground_cover), intent(in) :: ground
      type(weather_hour), intent(in) :: hour
      real(wp), parameter :: full_sun = 600  ! [W m-2]
      real(wp) :: opening

      opening = 0
      if (is_set(hour%solar_radiation)) opening = min(hour%solar_radiation/full_sun, 1.0_wp)
      if (hour%temperature > 308) opening = 1
      if (hour%temperature < 283 .or. ground%stressed) opening = 0
      stomatal_resistance = 2.3e-8_wp/((1e-7_wp + 2.4e-6_wp*opening)*gas%diffusivity)
   end function stomatal_resistance

   !> The mean by mass over the sizes, settling included [m s-1].
   pure real(wp) function particle_deposition_velocity(sizes, ground, hour) result(velocity)
      type(particle_sizes), intent(in) :: sizes
      type(ground_cover), intent(in) :: ground
      type(weather_hour), intent(in) :: hour  !< With u*, L and the roughness
      real(wp), parameter :: span = 4  ! Standard deviations to either side
      real(wp) :: aerodynamic, u, width, middle
      integer :: i

      aerodynamic = aerodynamic_resistance(ground, hour)
      u = max(hour%friction_velocity, least_friction_velocity)
      velocity = of_size(sizes%diameter)
      if (sizes%spread <= 1) return
      velocity = 0
      width = 2*span/nint(ground%size_intervals)
      do i = 1, nint(ground%size_intervals)
         middle = (i - 0.5_wp)*width - span
         velocity = velocity + of_size(sizes%diameter*sizes%spread**middle) &
                    *(erf((middle + width/2)/sqrt(2.0_wp)) - erf((middle - width/2)/sqrt(2.0_wp)))/2
      end do

   contains

      pure real(wp) function of_size(diameter)
         real(wp), intent(in) :: diameter
         real(wp), parameter :: thermal_energy = 1.380649e-23_wp*293.15_wp  ! k T [J]
         real(wp) :: settling, diffusivity, stokes, sublayer

         settling = settling_velocity(diameter, sizes%density)
         diffusivity = thermal_energy*slip_correction(diameter)/(3*pi*viscosity*diameter)
         stokes = max(settling*u**2/(gravity*kinematic_viscosity), 0.03_wp)
         sublayer = 1/(u*((diffusivity/kinematic_viscosity)**(2/3.0_wp) + 10**(-3/stokes)))
         of_size = 1/(aerodynamic + sublayer + aerodynamic*sublayer*settling) + settling
      end function of_size

   end function particle_deposition_velocity

   !> By Stokes' law [m s-1].
   pure elemental real(wp) function settling_velocity(diameter, density)
      real(wp), intent(in) :: diameter, density  !< [m], [kg m-3]

      settling_velocity = density*gravity*diameter**2*slip_correction(diameter)/(18*viscosity)
   end function settling_velocity

   pure real(wp) function slip_correction(diameter)
      real(wp), intent(in) :: diameter  !< [m]
      real(wp), parameter :: free_path = 6.5e-8_wp  ! [m]

      slip_correction = 1 + (2*free_path/diameter) &
                        *(1.257_wp + 0.4_wp*exp(-min(0.55_wp*diameter/free_path, 100.0_wp)))
   end function slip_correction

   !> From the reference height down, by Wesely and Hicks (1977) [s m-1].
   pure real(wp) function aerodynamic_resistance(ground, hour)
      type(ground_cover), intent(in) :: ground
      type(weather_hour), intent(in) :: hour
      real(wp), parameter :: neutral_length = 9990  ! [m]
      real(wp) :: zeta, psi, roughness

      roughness = hour%roughness
      if (ground%water) roughness = 2e-6_wp*max(hour%wind_speed, 1.0_wp)**2.5_wp
      zeta = reference_height/max(abs(hour%obukhov_length), reference_height)
      if (abs(hour%obukhov_length) >= neutral_length) then
         psi = 0
      else if (hour%obukhov_length > 0) then
         psi = -5*zeta
      else
         psi = exp(0.598_wp + 0.39_wp*log(zeta) - 0.09_wp*log(zeta)**2)
      end if
      aerodynamic_resistance = max(1.0_wp, (log(reference_height/roughness) - psi) &
                                   /(von_karman*max(hour%friction_velocity, &
                                                    least_friction_velocity)))
   end function aerodynamic_resistance

   !> The concentration at the ground over the mean of a well-mixed layer that deposits.
   pure elemental real(wp) function surface_depletion(velocity, hour)
      real(wp), intent(in) :: velocity  !< Of deposition [m s-1]
      type(weather_hour), intent(in) :: hour  !< With u* and w*
      real(wp) :: diffusivity

      surface_depletion = 1
      if (velocity <= 0) return
      diffusivity = hour%mixing_height*max(0.01_wp*hour%friction_velocity, &
                                           0.01_wp*least_friction_velocity, &
                                           0.1_wp*hour%convective_velocity)
      surface_depletion = diffusivity &
                          /(diffusivity &
                            + velocity*max(hour%mixing_height - reference_height, 0.0_wp))
   end function surface_depletion

end module pyplume_dry_deposition
