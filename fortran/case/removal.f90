!> How a species leaves the air, and the `[deposition]` and `[chemistry]` tables of a scenario.
module pyplume_removal
   use pyplume_constants, only: zero_celsius
   use pyplume_dry_deposition, only: gas_deposition_velocity, gas_properties, ground_cover, &
                                     particle_deposition_velocity, particle_sizes, &
                                     settling_velocity
   use pyplume_kinds, only: is_set, wp
   use pyplume_mesopuff_chemistry, only: mesopuff_chemistry, reactant_count
   use pyplume_setting, only: setting
   use pyplume_status, only: status_type
   use pyplume_weather_hour, only: weather_hour
   implicit none(type, external)
   private
   public :: species_removal, set_ground, set_chemistry

   type :: species_removal
      real(wp) :: deposition_velocity = 0  !< Fixed, in place of the resistances [m s-1]
      type(gas_properties) :: gas
      type(particle_sizes) :: particle
      real(wp) :: washout = 0, snow_washout = 0  !< For 1 mm h-1 [s-1]
      real(wp) :: washout_exponent = 1  !< On the rate of precipitation
      real(wp) :: settling_velocity = 0  !< In place of that of `particle` [m s-1]
   contains
      procedure :: set
      procedure :: uses_resistances
      procedure :: deposits
      procedure :: dry_velocity
      procedure :: washout_rate
      procedure :: settling_speed
   end type species_removal

contains

   pure subroutine set(self, given, status)
      class(species_removal), intent(inout) :: self
      type(setting), intent(in) :: given
      type(status_type), intent(inout) :: status

      call status%require(all(given%numbers >= 0), trim(given%key)//" must be at least 0")
      select case (given%key)
      case ("deposition_velocity")
         call given%give(self%deposition_velocity, status)
      case ("gas.diffusivity")
         call given%give(self%gas%diffusivity, status)
      case ("gas.reactivity")
         call given%give(self%gas%reactivity, status)
      case ("gas.mesophyll_resistance")
         call given%give(self%gas%mesophyll_resistance, status)
      case ("gas.henry_constant")
         call given%give(self%gas%henry_constant, status)
      case ("gas.solubility_factor")
         call given%give(self%gas%solubility_factor, status)
      case ("particle.diameter")
         call given%give(self%particle%diameter, status)
      case ("particle.spread")
         call given%give(self%particle%spread, status)
      case ("particle.density")
         call given%give(self%particle%density, status)
      case ("washout")
         call given%give(self%washout, status)
      case ("washout_exponent")
         call given%give(self%washout_exponent, status)
      case ("settling_velocity")
         call given%give(self%settling_velocity, status)
      case ("snow_washout")
         call given%give(self%snow_washout, status)
      case default
         call given%refuse(status)
      end select
   end subroutine set

   pure elemental logical function uses_resistances(self)
      class(species_removal), intent(in) :: self

      uses_resistances = self%gas%diffusivity > 0 .or. self%particle%diameter > 0
   end function uses_resistances

   !> Dry or wet.
   pure elemental logical function deposits(self)
      class(species_removal), intent(in) :: self

      deposits = self%uses_resistances() &
                 .or. max(self%deposition_velocity, self%washout, self%snow_washout) > 0
   end function deposits

   !> [m s-1]
   pure elemental real(wp) function dry_velocity(self, ground, hour)
      class(species_removal), intent(in) :: self
      type(ground_cover), intent(in) :: ground
      type(weather_hour), intent(in) :: hour

      if (self%gas%diffusivity > 0) then
         dry_velocity = gas_deposition_velocity(self%gas, ground, hour)
      else if (self%particle%diameter > 0) then
         dry_velocity = particle_deposition_velocity(self%particle, ground, hour)
      else
         dry_velocity = self%deposition_velocity
      end if
   end function dry_velocity

   !> [s-1]. Precipitation of unknown kind is frozen at 0 degrees Celsius and below.
   pure elemental real(wp) function washout_rate(self, hour)
      class(species_removal), intent(in) :: self
      type(weather_hour), intent(in) :: hour
      logical :: frozen

      washout_rate = 0
      if (.not. is_set(hour%precipitation)) return
      frozen = hour%temperature <= zero_celsius
      if (is_set(hour%frozen_precipitation)) frozen = hour%frozen_precipitation > 0.5_wp
      washout_rate = max(hour%precipitation, 0.0_wp)**self%washout_exponent &
                     *merge(self%snow_washout, self%washout, frozen)
   end function washout_rate

   !> [m s-1]
   pure elemental real(wp) function settling_speed(self)
      class(species_removal), intent(in) :: self

      settling_speed = self%settling_velocity
      if (settling_speed > 0 .or. self%particle%diameter <= 0) return
      settling_speed = settling_velocity(self%particle%diameter, self%particle%density)
   end function settling_speed

   pure subroutine set_ground(ground, given, status)
      type(ground_cover), intent(inout) :: ground
      type(setting), intent(in) :: given
      type(status_type), intent(inout) :: status

      select case (given%key)
      case ("surface")
         ground%water = given%word == "water"
      case ("vegetation")
         ground%stressed = given%word == "stressed"
         ground%inactive = given%word == "inactive"
      case ("leaf_area_index")
         call given%give(ground%leaf_area_index, status)
      case ("cuticle_resistance")
         call given%give(ground%cuticle_resistance, status)
      case ("ground_resistance")
         call given%give(ground%ground_resistance, status)
      case ("reference_reactivity")
         call given%give(ground%reference_reactivity, status)
      case ("size_intervals")
         call given%give(ground%size_intervals, status)
      case default
         call given%refuse(status)
      end select
   end subroutine set_ground

   pure subroutine set_chemistry(chemistry, given, status)
      type(mesopuff_chemistry), intent(inout) :: chemistry
      type(setting), intent(in) :: given
      type(status_type), intent(inout) :: status
      real(wp) :: numbers(reactant_count)

      select case (given%key)
      case ("species")
         numbers = 0
         call given%fill(numbers, status)
         chemistry%species = nint(numbers)
      case ("night_rates")
         call given%fill(chemistry%night_rates, status)
      case default
         call given%refuse(status)
      end select
   end subroutine set_chemistry

end module pyplume_removal
