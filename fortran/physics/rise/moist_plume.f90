!> The equations of a round, moist, buoyant plume in a stratified wind (Schatzmann and Policastro
!> 1984, Atmospheric Environment 18, 663-674), in the form that VDI 3784 Part 2 uses.
!>
!> By default they are those of the guideline's program VDISP, with its departures from sound
!> physics. Each correction is a switch; docs/cooling-towers.md gives their effects.
module pyplume_moist_plume
   use pyplume_constants, only: pi, zero_celsius
   use pyplume_kinds, only: wp
   use pyplume_tower_corrections, only: tower_corrections
   implicit none(type, external)
   private
   public :: tower_exit, tower_air, moist_plume, new_moist_plume, profile_top, least_froude
   public :: state_size, angle, velocity, volume_flux, warmth, water, tracer, distance, rise

   !> The state along the axis: its angle [rad], the excess velocity on it [m s-1], the excess
   !> volume flux u b**2/2 [m3 s-1], the excesses of temperature [K], total water [kg kg-1] and a
   !> tracer [1], and the distance and the rise [m]. The flux stands for the width b, which
   !> diverges as a plume levels off.
   integer, parameter :: angle = 1, velocity = 2, volume_flux = 3, warmth = 4, water = 5, &
                         tracer = 6, distance = 7, rise = 8, state_size = 8

   real(wp), parameter :: least_froude = 0.35_wp  !< Below it, outside air falls into the tower
   real(wp), parameter :: profile_top = 200  !< The wind is constant above this [m]

   ! The guideline's own constants, in SI units.
   real(wp), parameter :: g = 9.80665_wp, dry_gas_constant = 287.05_wp
   real(wp), parameter :: latent_heat = 2.501e6_wp, heat_capacity = 1005, viscosity = 1.5e-5_wp
   real(wp), parameter :: vapour_scale = latent_heat/461.51_wp  !< L/R_v [K]
   real(wp), parameter :: latent_warmth = latent_heat/heat_capacity  !< L/c_p [K]
   real(wp), parameter :: lightness = 0.61_wp  !< Of vapour, against dry air
   real(wp), parameter :: lambda = 0.92_wp**2  !< (Width of scalars over that of velocity)**2
   real(wp), parameter :: thermometer = 2  !< The height of the air's temperature [m]
   real(wp), parameter :: widest_core = 2  !< (Visible radius / b)**2 at most

   type :: tower_exit
      real(wp) :: height = 0, diameter = 0  !< [m]
      real(wp) :: velocity = 0  !< [m s-1]
      real(wp) :: temperature = 0  !< [K]
      real(wp) :: humidity = 0  !< Relative, 0 to 1. At 0 the tower is dry, and so is the air
      real(wp) :: liquid_water = 0  !< [kg kg-1]
   end type tower_exit

   type :: tower_air
      real(wp) :: wind_speed = 0  !< At 10 m [m s-1]
      real(wp) :: wind_exponent = 0
      real(wp) :: temperature = 0  !< At 2 m [K]
      real(wp) :: gradient = 0  !< dT/dz [K m-1]
      real(wp) :: humidity = 0  !< Relative, 0 to 1, at all heights
      real(wp) :: rise_limit = 0  !< Above the tower's top [m]
   end type tower_air

   !> All that is fixed along one path.
   type :: moist_plume
      type(tower_exit) :: tower
      type(tower_air) :: air
      type(tower_corrections) :: corrections
      real(wp) :: froude = 0  !< Densimetric, at the exit
      logical :: applies = .false.  !< If not, nothing below is set
      real(wp) :: entrainment = 0, drag = 0, top_wind = 0
      real(wp) :: start_length = 0  !< Along the axis, to where the profiles are Gaussian [m]
      real(wp) :: start(state_size) = 0
   contains
      procedure, non_overridable :: slopes
      procedure, non_overridable :: visible_radius
   end type moist_plume

   !> The air at the height of the axis.
   type :: moist_air
      real(wp) :: temperature = 0  !< [K]
      real(wp) :: saturation = 0  !< Specific humidity q_a [kg kg-1]
      real(wp) :: saturation_gradient = 0  !< [m-1]
      real(wp) :: sensitivity = 0  !< d ln q_a / dT [K-1]
   end type moist_air

contains

   pure type(moist_plume) function new_moist_plume(tower, air, corrections) result(plume)
      type(tower_exit), intent(in) :: tower
      type(tower_air), intent(in) :: air
      type(tower_corrections), intent(in) :: corrections
      real(wp), parameter :: least_deficit = 1e-5_wp, jet_froude = 1e8_wp
      real(wp) :: outside, excess, vapour, deficit

      plume = moist_plume(tower, air, corrections)
      if (tower%humidity == 0) then
         plume%tower%liquid_water = 0
         plume%air%humidity = 0
      end if
      if (tower%velocity <= 0) return
      outside = temperature_at(air, tower%height)
      excess = tower%temperature - outside
      if (.not. corrections%cold_exit) excess = max(excess, 0.0_wp)
      vapour = exp(vapour_scale*excess/outside**2)
      if (corrections%exit_vapour) vapour = saturation_at(outside + excess)/saturation_at(outside)
      vapour = saturation_at(outside)*(tower%humidity*vapour - plume%air%humidity)
      deficit = excess/tower%temperature + lightness*vapour - plume%tower%liquid_water
      plume%froude = jet_froude
      if (abs(deficit) >= least_deficit) then
         plume%froude = tower%velocity/sqrt(g*tower%diameter*abs(deficit))
      end if
      plume%applies = plume%froude >= least_froude .or. corrections%low_froude
      if (.not. plume%applies) return
      ! The fits take any low Froude number for buoyancy, so a dense plume has to start as a jet.
      call establish(plume, merge(jet_froude, max(plume%froude, least_froude), &
                                  corrections%cold_exit .and. deficit < 0), &
                     excess, vapour + plume%tower%liquid_water)
   end function new_moist_plume

   !> The effects of the tower's wake, and the state where the profiles have become Gaussian.
   pure subroutine establish(plume, froude, excess, total_water)
      type(moist_plume), intent(inout) :: plume
      real(wp), intent(in) :: froude
      real(wp), intent(in) :: excess, total_water  !< At the exit [K], [kg kg-1]
      real(wp), parameter :: critical_reynolds = 2e5_wp
      real(wp) :: wind, ratio, wake, theta, carried

      associate (d => plume%tower%diameter, speed => plume%tower%velocity, start => plume%start)
         plume%top_wind = plume%air%wind_speed*(profile_top/10)**plume%air%wind_exponent
         wind = wind_at(plume, plume%tower%height)
         ratio = wind/speed
         wake = log(1 + 4*ratio/(1 + 1/sqrt(froude)))
         if (wind*d/viscosity >= critical_reynolds) wake = 0.33_wp*wake
         plume%entrainment = (0.057_wp + 0.011_wp/froude**2)*(1 + 1.2_wp*wake)
         plume%drag = (2.5_wp + 6.5_wp*wake)*sqrt(2.0_wp)/(2*pi)
         theta = pi/2*exp(-2*ratio/(1 + 1.5_wp/froude))
         plume%start_length = 6.2_wp*d*(1 - exp(-froude/10))*exp(-6*ratio)
         start = [theta, speed, speed*d**2/4, excess, max(total_water, 0.0_wp), 1.0_wp, &
                  plume%start_length*cos(theta), plume%start_length*sin(theta)]
         if (plume%corrections%exit_fluxes) then
            carried = 2*lambda*(1/(1 + lambda) + ratio*cos(theta))  ! Over what the tower emits
            start(warmth:tracer) = start(warmth:tracer)/carried
         end if
      end associate
   end subroutine establish

   !> The state's derivatives along the axis, which are taken at a fixed visible radius over b.
   pure subroutine slopes(self, y, slope, visible)
      class(moist_plume), intent(in) :: self
      real(wp), intent(in) :: y(state_size)  !< With a velocity and a flux above 0
      real(wp), intent(out) :: slope(state_size)
      logical, intent(out) :: visible
      type(moist_air) :: air
      ! Integrals across the plume: plain (0), and weighted by the velocity's profile (1).
      real(wp), dimension(0:1) :: saturated, warming, outer, vapour
      real(wp) :: level, wind, sine, cosine, along, along_slope, area, width, growth, inflow, lift
      real(wp) :: carrier, carrier_growth, lifted, edge, tau, liquid, latent, capacity, per_flux

      level = self%tower%height + y(rise)
      wind = wind_at(self, level)
      sine = sin(y(angle))
      cosine = cos(y(angle))
      along = wind*cosine
      associate (u => y(velocity), t => y(warmth), xi => y(water), phi => self%air%humidity)
         per_flux = 1/y(volume_flux)
         area = 2*y(volume_flux)/u  ! b**2
         width = sqrt(area)
         inflow = self%entrainment*width*u*(u + 9*wind*abs(sine))/(u + 5*wind*abs(cosine))
         lift = lambda/2*t/self%tower%temperature
         visible = .false.
         if (self%tower%humidity > 0) then
            air = air_at(self, level)
            tau = air%sensitivity*t
            edge = visible_edge(air, phi, t, xi)
            visible = edge < 1
            call integrate_across(edge, phi, tau, saturated, warming, outer)
            vapour = air%saturation*saturated + xi*outer
            liquid = xi*(lambda/2 - outer(0))  ! All the water in the visible core
            if (self%corrections%liquid_weight) liquid = -liquid
            lift = lift + lightness*vapour(0) + air%saturation*saturated(0) + liquid
         end if
         lift = g*area*lift

         slope(angle) = (lift*cosine - inflow*wind*sine/2 &
                         - self%drag*width*wind**2*sine*abs(sine))*per_flux/(u/2 + along)
         along_slope = -wind*sine*slope(angle)
         if (self%corrections%wind_shear .and. level < profile_top) then
            along_slope = along_slope + along*self%air%wind_exponent/max(level, thermometer)*sine
         end if
         slope(velocity) = 2*((lift*sine - inflow*(u/2 + along))*per_flux - along_slope)
         slope(volume_flux) = inflow
         growth = inflow*per_flux - slope(velocity)/u  ! Of b**2, relative

         ! From here on, fluxes are over b**2.
         carrier = lambda/2*(u/(1 + lambda) + along)
         carrier_growth = growth + lambda/2*(slope(velocity)/(1 + lambda) + along_slope)/carrier
         lifted = (u/2 + along)*sine
         slope(tracer) = -y(tracer)*carrier_growth
         slope(water) = 0
         latent = 0
         capacity = carrier
         if (self%tower%humidity > 0) then
            slope(water) = -lifted*phi*air%saturation_gradient/carrier - xi*carrier_growth
            latent = lifted*phi*air%saturation_gradient + flux(vapour)*growth &
                     + vapour(0)*along_slope + vapour(1)*slope(velocity) &
                     + flux(outer)*slope(water) + sine*flux(saturated)*air%saturation_gradient &
                     - 2*sine*air%saturation*tau*flux(warming)*self%air%gradient/air%temperature
            capacity = carrier + latent_warmth*air%saturation*air%sensitivity*flux(warming)
         end if
         slope(warmth) = -(lifted*(self%air%gradient + g/heat_capacity) &
                           + t*carrier*carrier_growth + latent_warmth*latent)/capacity
      end associate
      slope(distance) = cosine
      slope(rise) = sine

   contains

      pure real(wp) function flux(integral)
         real(wp), intent(in) :: integral(0:1)

         flux = along*integral(0) + y(velocity)*integral(1)
      end function flux

   end subroutine slopes

   !> Of the saturated core; 0 where the plume cannot be seen [m].
   pure real(wp) function visible_radius(self, y)
      class(moist_plume), intent(in) :: self
      real(wp), intent(in) :: y(state_size)
      real(wp) :: edge

      visible_radius = 0
      if (self%tower%humidity == 0) return
      edge = visible_edge(air_at(self, self%tower%height + y(rise)), self%air%humidity, &
                          y(warmth), y(water))
      if (edge < 1) visible_radius = sqrt(-lambda*log(edge)*2*y(volume_flux)/y(velocity))
   end function visible_radius

   !> The value of the scalars' profile at the outer edge of saturation; 1 if there is none.
   pure real(wp) function visible_edge(air, humidity, excess, total_water) result(e)
      type(moist_air), intent(in) :: air
      real(wp), intent(in) :: humidity, excess, total_water
      real(wp), parameter :: outermost = exp(-widest_core/lambda)
      integer, parameter :: most_steps = 40
      real(wp) :: held, tau, beta, surplus, gain, step, inverse, warmed
      integer :: i

      ! The surplus of water over saturation is concave in e and starts at or below 0, so Newton's
      ! method climbs to its first root, or passes its maximum if it has none.
      held = total_water/air%saturation
      tau = air%sensitivity*excess
      beta = excess/air%temperature
      e = 0
      surplus = humidity - 1
      gain = held - tau
      do i = 1, most_steps
         if (gain <= 0 .or. total_water <= 0) exit
         step = -surplus/gain
         e = e + step
         if (e >= 1) exit
         if (step < 1e-3_wp*e .or. surplus == 0) then  ! The error left is the square of this
            e = max(e, outermost)
            return
         end if
         inverse = 1/(1 + beta*e)
         warmed = exp(tau*e*inverse)
         surplus = held*e - warmed + humidity
         gain = held - tau*warmed*inverse**2
      end do
      e = 1
   end function visible_edge

   !> Inside the edge the vapour is at saturation, to third order in tau; outside it is all water.
   pure subroutine integrate_across(edge, humidity, tau, saturated, warming, outer)
      real(wp), intent(in) :: edge, humidity
      real(wp), intent(in) :: tau  !< The axis's excess temperature times d ln q_a / dT
      real(wp), intent(out) :: saturated(0:1)  !< The core's excess of vapour, over q_a
      real(wp), intent(out) :: warming(0:1)  !< Its derivative by tau
      real(wp), intent(out) :: outer(0:1)  !< The scalars' profile outside the core
      real(wp), parameter :: whole(3, 0:1) = reshape(0.5_wp/([1, 2, 3, 1, 2, 3]/lambda &
                                                             + [0, 0, 0, 1, 1, 1]), [3, 2])
      real(wp) :: radius_squared, weight(0:1), core(0:1), moment(3)
      integer :: n

      if (edge >= 1) then
         saturated = 0
         warming = 0
         outer = whole(1, :)
         return
      end if
      radius_squared = -lambda*log(edge)
      weight = [1.0_wp, exp(-radius_squared)]
      core = [radius_squared, 1 - weight(1)]/2
      do n = 0, 1
         moment = whole(:, n)*(1 - weight(n)*[edge, edge**2, edge**3])
         saturated(n) = (1 - humidity)*core(n) &
                        + tau*(moment(1) + tau/2*(moment(2) + tau*(1/3.0_wp)*moment(3)))
         warming(n) = moment(1) + tau*(moment(2) + tau/2*moment(3))
         outer(n) = whole(1, n)*weight(n)*edge
      end do
   end subroutine integrate_across

   pure type(moist_air) function air_at(plume, level) result(air)
      type(moist_plume), intent(in) :: plume
      real(wp), intent(in) :: level  !< Above the ground [m]
      real(wp) :: per_sum, t, thinning

      air%temperature = temperature_at(plume%air, level)
      ! The pressure at 2 m over that here, with ln(T/T_2) as a series that holds for any gradient
      per_sum = 1/(air%temperature + plume%air%temperature)
      t = ((air%temperature - plume%air%temperature)*per_sum)**2
      thinning = exp(2*g/dry_gas_constant*(level - thermometer)*per_sum &
                     *(1 + t*(1/3.0_wp + t*0.2_wp)))
      air%saturation = thinning*saturation_at(air%temperature)
      air%sensitivity = vapour_scale*(1/air%temperature)**2
      if (plume%corrections%humidity_gradient) then
         air%saturation_gradient = air%saturation*(air%sensitivity*plume%air%gradient &
                                                   + g/(dry_gas_constant*air%temperature))
      else
         air%saturation_gradient = thinning*air%saturation*air%sensitivity*plume%air%gradient
      end if
   end function air_at

   !> Bounded, so that a steep gradient carried far aloft still gives air [K].
   pure real(wp) function temperature_at(air, level)
      type(tower_air), intent(in) :: air
      real(wp), intent(in) :: level
      real(wp), parameter :: coldest = 150, warmest = 350

      temperature_at = air%temperature + air%gradient*(level - thermometer)
      temperature_at = min(max(temperature_at, coldest), warmest)
   end function temperature_at

   !> Specific humidity at the ground's pressure, by Clausius and Clapeyron [kg kg-1].
   pure real(wp) function saturation_at(temperature)
      real(wp), intent(in) :: temperature

      saturation_at = 3.79038e-3_wp*exp(vapour_scale*(1/zero_celsius - 1/temperature))
   end function saturation_at

   pure real(wp) function wind_at(plume, level)
      type(moist_plume), intent(in) :: plume
      real(wp), intent(in) :: level

      wind_at = plume%top_wind
      if (level >= profile_top) return
      wind_at = plume%air%wind_speed &
                *exp(plume%air%wind_exponent*log(max(level, thermometer)*0.1_wp))
   end function wind_at

end module pyplume_moist_plume
