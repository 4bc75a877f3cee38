!> How a puff's turbulent spreads grow in the present weather.
!>
!> Every scheme takes one form: variance = scale * table(offset + rate * time). When the scheme or
!> the weather changes, the offset moves to where the new curve has the spread already reached.
module pyplume_puff_growth
   use pyplume_atmosphere, only: column_ground
   use pyplume_kinds, only: is_set, wp
   use pyplume_puff_settings, only: puff_settings
   use pyplume_sigma_curves, only: sigma_curves
   use pyplume_sigma_table, only: lateral, new_sigma_table, sigma_table, vertical
   use pyplume_similarity_turbulence, only: similarity_turbulence
   use pyplume_status, only: bad_argument, status_type
   use pyplume_turbulence_shapes, only: ctdm_shape, ctdm_unit, even_shape, stable_shape, &
                                        turbulence_shapes, unstable_shape
   use pyplume_weather_hour, only: by_class, class_count, is_stable, weather_hour
   use pyplume_wind_profile, only: squared_buoyancy_frequency
   implicit none(type, external)
   private
   public :: growth, growth_rules, new_growth_rules, long_range_speed, even_growth

   real(wp), parameter :: long_range_speed = 0.5_wp  !< Of sigma_y, by Heffter (1965) [m s-1]
   integer, parameter :: by_curves = 1, by_similarity = 2, by_measurement = 3, by_ctdm = 4
   integer, parameter :: by_profiles = 5
   integer, parameter :: shapes = 2*class_count  !< Curves' tables go by twice the class; then these
   integer, parameter :: urban = shapes + even_shape - 1  !< Added for a town's curves
   real(wp), parameter :: never = 1e30_wp

   type :: growth
      integer :: table = 0  !< 0 until the first step
      real(wp) :: scale(2) = 1, rate(2) = 1, offset(2) = 0  !< Lateral, then vertical
      real(wp) :: switch = never  !< The lateral offset from which it grows with time alone
      real(wp) :: diffusion = 0  !< Of the vertical variance from then on, if that does [m2 s-1]
      real(wp) :: sigma_w = 0  !< For the schemes that use it [m s-1]
   end type growth

   type :: growth_rules
      type(puff_settings) :: settings
      integer :: method = by_curves
      type(sigma_table) :: tables(2:urban + shapes)
      real(wp) :: curve_scale = 1  !< On the lateral variance of the curves
      real(wp) :: curve_switch(2:urban + shapes) = never
   contains
      procedure :: add_urban_curves
      procedure :: is_urban
      procedure :: adopt
      procedure :: least_turbulence
      procedure :: time_to_long_range
      procedure :: variance_after
      procedure :: in_profiles
      procedure :: needs_scales
      procedure :: needs_measurements
   end type growth_rules

contains

   subroutine new_growth_rules(settings, curves, rules, status)
      type(puff_settings), intent(in) :: settings
      class(sigma_curves), intent(in) :: curves
      type(growth_rules), intent(out) :: rules
      type(status_type), intent(inout) :: status
      integer :: i

      rules%settings = settings
      select case (settings%dispersion)
      case ("curves")
         rules%method = by_curves
      case ("similarity")
         rules%method = by_similarity
      case ("measured")
         rules%method = by_measurement
      case ("ctdm")
         rules%method = by_ctdm
      case ("profiles")
         rules%method = by_profiles
         call new_sigma_table(turbulence_shapes(), real(even_shape, wp), &
                              rules%tables(shapes + even_shape), status)
         return
      case default
         call status%fail(bad_argument, "unknown dispersion "//settings%dispersion)
      end select
      do i = 1, ctdm_shape
         call new_sigma_table(turbulence_shapes(), real(i, wp), rules%tables(shapes + i), status)
      end do
      if (rules%method /= by_curves) return
      rules%curve_scale = settings%averaging_ratio**0.4_wp
      call tabulate(rules, curves, 0, status)
   end subroutine new_growth_rules

   !> Needed if any column `is_urban`.
   subroutine add_urban_curves(self, curves, status)
      class(growth_rules), intent(inout) :: self
      class(sigma_curves), intent(in) :: curves
      type(status_type), intent(inout) :: status

      if (self%method == by_curves) call tabulate(self, curves, urban, status)
   end subroutine add_urban_curves

   subroutine tabulate(rules, curves, shift, status)
      type(growth_rules), intent(inout) :: rules
      class(sigma_curves), intent(in) :: curves
      integer, intent(in) :: shift  !< Of their place among the tables
      type(status_type), intent(inout) :: status
      integer :: i

      do i = 2, shapes
         associate (table => rules%tables(shift + i), far => rules%settings%long_range_sigma)
            call new_sigma_table(curves, i/2.0_wp, table, status)
            if (status%failed() .or. far <= 0) cycle
            rules%curve_switch(shift + i) = table%inverse(lateral, far**2/rules%curve_scale)
         end associate
      end do
   end subroutine tabulate

   pure elemental logical function is_urban(self, land_use)
      class(growth_rules), intent(in) :: self
      integer, intent(in) :: land_use

      is_urban = land_use /= 0 .and. land_use >= self%settings%urban_land_uses(1) &
                 .and. land_use <= self%settings%urban_land_uses(2)
   end function is_urban

   !> Whether puffs live in the similarity plume's boundary layer, where `adopt` has no part.
   pure logical function in_profiles(self)
      class(growth_rules), intent(in) :: self

      in_profiles = self%method == by_profiles
   end function in_profiles

   !> Spreads that grow evenly from some variances to others.
   pure type(growth) function even_growth(now, later, time) result(growing)
      real(wp), intent(in) :: now(2), later(2), time  !< [m2], [m2], [s]
      real(wp), parameter :: slowest = 1e-12_wp  ! [m s-1]

      growing = growth(shapes + even_shape, rate=slowest, offset=sqrt(now))
      if (time > 0) growing%rate = max((sqrt(later) - growing%offset)/time, slowest)
   end function even_growth

   !> Whether every hour must have u* and L.
   pure logical function needs_scales(self)
      class(growth_rules), intent(in) :: self

      needs_scales = self%method /= by_curves
   end function needs_scales

   !> Whether hours without sigma_v and sigma_w fall back on similarity.
   pure logical function needs_measurements(self)
      class(growth_rules), intent(in) :: self

      needs_measurements = self%method == by_measurement .or. self%method == by_ctdm
   end function needs_measurements

   !> Put a puff on the curves of new weather.
   pure subroutine adopt(self, hour, ground, speed, calm, height, variance, growing)
      class(growth_rules), intent(in) :: self
      type(weather_hour), intent(in) :: hour
      type(column_ground), intent(in) :: ground
      real(wp), intent(in) :: speed  !< Of the puff [m s-1]
      logical, intent(in) :: calm
      real(wp), intent(in) :: height, variance(2)  !< Of the puff [m], [m2]
      type(growth), intent(inout) :: growing
      ! Heffter's (1965) growth of sigma_z by class [m s-1/2]
      real(wp), parameter :: k_z(class_count) = [5000, 3873, 2739, 1871, 1225, 707]/1000.0_wp
      type(growth) :: new
      real(wp) :: stability
      logical :: lifted, same_curves

      lifted = self%settings%class_aloft > 0 .and. .not. is_stable(hour) &
               .and. height > hour%mixing_height
      stability = merge(self%settings%class_aloft, hour%stability_class, lifted)
      if (self%method == by_curves .and. .not. calm) then
         new = growth(nint(2*stability), [self%curve_scale, 1.0_wp], speed)
         if (self%is_urban(ground%land_use)) new%table = new%table + urban
         new%switch = self%curve_switch(new%table)
      else
         new = by_turbulence(self, hour, ground%water, stability, lifted, speed, calm, height)
      end if
      associate (table => self%tables(new%table), far => self%settings%long_range_sigma)
         same_curves = new%table == growing%table .and. all(new%scale == growing%scale)
         new%offset = growing%offset
         if (far > 0 .and. variance(1) >= far**2) then
            new%offset(1) = new%switch + new%rate(1)*(sqrt(variance(1)) - far)/long_range_speed
         else if (.not. same_curves) then
            new%offset(1) = table%inverse(lateral, variance(1)/new%scale(1))
         end if
         if (.not. same_curves) then
            new%offset(2) = table%inverse(vertical, variance(2)/new%scale(2))
            ! A curve that levels off below the puff's depth must not flatten it.
            new%scale(2) = max(new%scale(2), variance(2)/table%variance(vertical, never))
         end if
      end associate
      if (self%settings%long_range_vertical) new%diffusion = by_class(k_z, stability)**2
      growing = new
   end subroutine adopt

   pure type(growth) function by_turbulence(rules, hour, water, stability, lifted, speed, calm, &
                                            height) result(new)
      type(growth_rules), intent(in) :: rules
      type(weather_hour), intent(in) :: hour
      real(wp), intent(in) :: stability, speed, height
      logical, intent(in) :: water, lifted, calm
      real(wp) :: sigma(2), frequency, time_scale

      sigma = 0
      if (rules%needs_scales()) sigma = similarity_turbulence(hour, height)
      if (rules%needs_measurements()) then
         sigma = merge([hour%sigma_v, hour%sigma_w], sigma, is_set([hour%sigma_v, hour%sigma_w]))
      end if
      sigma = max(sigma, rules%least_turbulence(water, stability))
      new = growth(shapes + stable_shape, sigma**2)
      new%sigma_w = sigma(2)
      if (rules%method == by_ctdm .and. stability >= 4 .and. .not. calm) then
         frequency = merge(sqrt(squared_buoyancy_frequency(hour)), 0.0_wp, stability >= 5)
         time_scale = 1/(sigma(2)/(0.72_wp*max(height, 1.0_wp)) + frequency/0.54_wp)
         new%table = shapes + ctdm_shape
         new%rate = [speed, ctdm_unit/time_scale]
         new%scale = (sigma/new%rate)**2
      else if (hour%obukhov_length <= 0 .and. .not. lifted) then
         new%table = shapes + unstable_shape
      end if
      associate (far => rules%settings%long_range_sigma)
         if (far > 0) new%switch = rules%tables(new%table)%inverse(lateral, far**2/new%scale(1))
      end associate
   end function by_turbulence

   !> sigma_v and sigma_w [m s-1].
   pure function least_turbulence(self, water, stability) result(sigma)
      class(growth_rules), intent(in) :: self
      logical, intent(in) :: water
      real(wp), intent(in) :: stability
      real(wp) :: sigma(2)

      associate (s => self%settings)
         sigma = [by_class(merge(s%water_sigma_v, s%minimum_sigma_v, water), stability), &
                  by_class(merge(s%water_sigma_w, s%minimum_sigma_w, water), stability)]
      end associate
   end function least_turbulence

   !> When the growth with time alone begins; negative if it has begun [s].
   pure real(wp) function time_to_long_range(self, growing)
      class(growth_rules), intent(in) :: self
      type(growth), intent(in) :: growing

      time_to_long_range = (growing%switch - growing%offset(1))/growing%rate(1)
   end function time_to_long_range

   !> The variances a time later. They never shrink [m2].
   pure function variance_after(self, growing, variance, time) result(later)
      class(growth_rules), intent(in) :: self
      type(growth), intent(in) :: growing
      real(wp), intent(in) :: variance(2), time  !< Now [m2]; [s]
      real(wp) :: later(2)
      real(wp) :: wait, at(2)

      wait = self%time_to_long_range(growing)
      at = growing%offset + growing%rate*time
      associate (table => self%tables(growing%table))
         if (time < wait) then
            later(1) = growing%scale(1)*table%variance(lateral, at(1))
         else
            later(1) = (self%settings%long_range_sigma + long_range_speed*(time - wait))**2
         end if
         if (time < wait .or. growing%diffusion == 0) then
            later(2) = growing%scale(2)*table%variance(vertical, at(2))
         else if (wait > 0) then
            later(2) = growing%scale(2)*table%variance(vertical, at(2) &
                                                       - growing%rate(2)*(time - wait)) &
                       + growing%diffusion*(time - wait)
         else
            later(2) = variance(2) + growing%diffusion*time
         end if
      end associate
      later = max(later, variance)
   end function variance_after

end module pyplume_puff_growth
