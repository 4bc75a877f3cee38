!> How the masses on a particle change: with time, and when it touches the ground.
module pyplume_particle_losses
   use pyplume_case, only: case_type
   use pyplume_constants, only: pi
   use pyplume_dry_deposition, only: ground_cover
   use pyplume_kinds, only: wp
   use pyplume_mass_balance, only: formed, transformed, wet_deposited
   use pyplume_particle_column, only: air_column
   use pyplume_weather_hour, only: by_class
   implicit none(type, external)
   private
   public :: loss_rates, new_loss_rates

   !> Of one step of the weather, by species.
   type :: loss_rates
      real(wp), allocatable :: decay(:), washout(:), conversion(:)  !< [s-1]
      real(wp), allocatable :: sticking(:)  !< The share that stays each time it meets the ground
      logical :: ages = .false., rains = .false., sticks = .false.  !< Any species
   contains
      procedure :: age
   end type loss_rates

contains

   pure type(loss_rates) function new_loss_rates(study, ground, air) result(rates)
      type(case_type), intent(in) :: study
      type(ground_cover), intent(in) :: ground
      type(air_column), intent(in) :: air
      real(wp) :: velocity, sigma
      integer :: s

      associate (species => study%species)
         allocate (rates%conversion(size(species)), rates%sticking(size(species)), source=0.0_wp)
         rates%decay = species%decay_rate
         rates%washout = species%removal%washout_rate(air%hour)
         sigma = max(air%levels(1)%sigma(3), 1e-6_wp)
         do s = 1, size(species)
            if (species(s)%converts_to > 0) then
               rates%conversion(s) = 1/by_class(species(s)%conversion_time, &
                                                air%hour%stability_class)
            end if
            velocity = species(s)%removal%dry_velocity(ground, air%hour)
            if (velocity <= 0) cycle
            rates%sticking(s) = sticking_share(velocity, species(s)%removal%settling_speed(), sigma)
         end do
      end associate
      rates%rains = any(rates%washout > 0)
      rates%ages = rates%rains .or. any(rates%decay + rates%conversion > 0)
      rates%sticks = any(rates%sticking > 0)
   end function new_loss_rates

   !> The share that makes the flux the deposition velocity times the concentration at the ground.
   !> Without settling it is that of VDI 3945. Where settling alone feeds the deposition it is
   !> exact, which the guideline's form is not: that leaves the lowest layer 4 % too full.
   pure real(wp) function sticking_share(deposition, settling, sigma)
      real(wp), intent(in) :: deposition, settling, sigma  !< Velocities; sigma is vertical [m s-1]
      real(wp) :: ratio, arriving

      ratio = min(settling/(sqrt(2.0_wp)*sigma), 20.0_wp)
      arriving = sigma*exp(-ratio**2)/sqrt(2*pi) + settling*erfc(-ratio)/2  ! Flux / concentration
      sticking_share = min(1.0_wp, deposition/(arriving + (deposition - settling)/2))
   end function sticking_share

   !> Let time pass over a particle's masses.
   pure subroutine age(self, study, time, mass, washed, balance)
      class(loss_rates), intent(in) :: self
      type(case_type), intent(in) :: study
      real(wp), intent(in) :: time  !< [s]
      real(wp), intent(inout) :: mass(:)  !< By species [g]
      real(wp), intent(out) :: washed(:)  !< What the rain took [g]
      real(wp), intent(inout) :: balance(:, :)  !< By entry and species [g]
      real(wp) :: rate, exposure, gained(size(mass))
      integer :: s

      gained = 0
      washed = 0
      do s = 1, size(mass)
         rate = self%decay(s) + self%washout(s) + self%conversion(s)
         if (rate <= 0) cycle
         exposure = mass(s)*(1 - exp(-rate*time))/rate  ! The mass integrated over the time
         washed(s) = self%washout(s)*exposure
         mass(s) = mass(s) - rate*exposure
         balance(transformed, s) = balance(transformed, s) + (rate - self%washout(s))*exposure
         associate (product => study%species(s)%converts_to)
            if (product == 0) cycle
            gained(product) = gained(product) &
                              + study%species(s)%conversion_yield*self%conversion(s)*exposure
         end associate
      end do
      mass = mass + gained
      balance(formed, :) = balance(formed, :) + gained
      balance(wet_deposited, :) = balance(wet_deposited, :) + washed
   end subroutine age

end module pyplume_particle_losses
