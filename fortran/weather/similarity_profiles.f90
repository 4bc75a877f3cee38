!> An hour's boundary layer by similarity theory, scaled to pass through what was measured
!> (Cimorelli et al. 2005, J. Appl. Meteorol. 44, 682-693).
module pyplume_similarity_profiles
   use pyplume_constants, only: gravity, von_karman
   use pyplume_kinds, only: is_set, wp
   use pyplume_mixing_heat_budget, only: mechanical_depth
   use pyplume_profile_table, only: gradient, level_count, level_heights, new_profile_table, &
                                    profile_table, quantity_count, sigma_v, sigma_w, wind
   use pyplume_surface_layer, only: convective_velocity, stable_psi, unstable_psi
   use pyplume_tower_level, only: between_levels, tower_hour, tower_level
   use pyplume_weather_hour, only: weather_hour
   use pyplume_wind_vane, only: sigma_v_of_vane
   implicit none(type, external)
   private
   public :: boundary_layer, new_boundary_layer, convective_variance_v, convective_variance_w
   public :: lapse_rate, least_gradient_aloft, least_stable_gradient, residual_intensity

   real(wp), parameter :: lapse_rate = 0.00977_wp  !< g / c_p [K m-1]
   real(wp), parameter :: least_gradient_aloft = 0.005_wp  !< [K m-1]
   real(wp), parameter :: least_stable_gradient = 0.002_wp  !< [K m-1]
   real(wp), parameter :: residual_variance_v = 0.25_wp  !< Above the mixed layer [m2 s-2]
   real(wp), parameter :: residual_intensity = 0.02_wp  !< There, sigma_w over the wind
   real(wp), parameter :: highest_lid = 4000  !< [m]

   type :: boundary_layer
      logical :: stable = .true.
      logical :: urban = .false.  !< A town's heat stirs it
      real(wp) :: friction_velocity = 0, convective_velocity = 0  !< u*, w* [m s-1]
      real(wp) :: obukhov_length = 1, roughness = 1  !< L, z0 [m]
      real(wp) :: lid = 1, convective_height = 1, mechanical_height = 1  !< z_i, z_ic, z_im [m]
      real(wp) :: gradient_aloft = least_gradient_aloft  !< [K m-1]
      real(wp) :: lid_theta = 0  !< [K]
      real(wp) :: mixing_distance = 0  !< Over which a plume fills the mixed layer [m]
      real(wp) :: temperature = 0, temperature_height = 2, elevation = 0  !< [K], [m], [m]
      type(profile_table) :: profile
   contains
      procedure :: tabulate
      procedure :: temperature_at
   end type boundary_layer

contains

   pure subroutine new_boundary_layer(hour, layer, tower, fading)
      type(weather_hour), intent(in) :: hour  !< With u*, L and z0, and a wind above 0
      type(boundary_layer), intent(out) :: layer
      type(tower_hour), intent(in), optional :: tower
      !> Measured turbulence gives way to theory above the highest instrument; by default it does
      logical, intent(in), optional :: fading
      real(wp) :: values(quantity_count, level_count), means(quantity_count)
      type(tower_level), allocatable :: levels(:)
      logical :: fades

      fades = .true.
      if (present(fading)) fades = fading
      call take_scales(hour, layer)
      allocate (levels(0))
      if (present(tower)) then
         if (allocated(tower%levels)) levels = tower%levels
      end if
      values(wind, :) = wind_speeds(layer, hour, levels)
      values(sigma_v, :) = lateral_turbulence(layer, hour, levels, fades)
      values(sigma_w, :) = vertical_turbulence(layer, hour, levels, values(wind, :), fades)
      if (layer%stable) then
         values(gradient, :) = stable_gradients(layer, hour%adjusted_friction == 1, levels)
      else
         values(gradient, :) = merge(layer%gradient_aloft, least_gradient_aloft, &
                                     level_heights <= layer%lid + 500)
         where (level_heights <= layer%lid) values(gradient, :) = 0
      end if
      call layer%tabulate(values, directions(hour, levels))
      layer%lid_theta = layer%profile%theta_at(layer%lid)
      means = layer%profile%mean_below(layer%lid)
      layer%mixing_distance = layer%lid*means(wind)/means(sigma_w)
   end subroutine new_boundary_layer

   pure subroutine tabulate(self, values, direction)
      class(boundary_layer), intent(inout) :: self
      real(wp), intent(in) :: values(quantity_count, level_count), direction(level_count)

      call new_profile_table(values, direction, self%temperature_height, self%temperature &
                             + lapse_rate*(self%temperature_height + self%elevation), self%profile)
   end subroutine tabulate

   !> Of the air [K].
   pure real(wp) function temperature_at(self, height)
      class(boundary_layer), intent(in) :: self
      real(wp), intent(in) :: height  !< [m]

      temperature_at = self%profile%theta_at(height) - lapse_rate*(height + self%elevation)
   end function temperature_at

   !> Where only one mixing height is known, it stands for the depth that heat has mixed by day.
   pure subroutine take_scales(hour, layer)
      type(weather_hour), intent(in) :: hour
      type(boundary_layer), intent(inout) :: layer
      real(wp) :: velocity

      layer%stable = hour%obukhov_length > 0
      layer%obukhov_length = sign(max(abs(hour%obukhov_length), 1.0_wp), hour%obukhov_length)
      layer%friction_velocity = max(hour%friction_velocity, 1e-3_wp)
      layer%roughness = hour%roughness
      layer%lid = within_limits(hour%mixing_height)
      layer%mechanical_height = layer%lid
      layer%convective_height = layer%lid
      if (.not. layer%stable) then
         layer%mechanical_height = min(layer%lid, within_limits( &
                                       given(hour%mechanical_height, &
                                             mechanical_depth(layer%friction_velocity))))
         if (given(hour%mechanical_height, 0.0_wp) >= hour%mixing_height) then
            layer%convective_height = min(layer%lid, within_limits( &
                                          given(hour%convective_height, layer%lid)))
         end if
         velocity = convective_velocity(layer%friction_velocity, layer%obukhov_length, layer%lid)
         layer%convective_velocity = max(1e-3_wp, given(hour%convective_velocity, velocity))
      end if
      layer%gradient_aloft = max(given(hour%gradient_aloft, 0.0_wp), least_gradient_aloft)
      layer%temperature = hour%temperature
      layer%temperature_height = given(hour%temperature_height, 2.0_wp)
      layer%elevation = given(hour%station_elevation, 0.0_wp)

   contains

      pure real(wp) function within_limits(height)
         real(wp), intent(in) :: height

         within_limits = min(max(height, 1.0_wp), highest_lid)
      end function within_limits

   end subroutine take_scales

   pure elemental real(wp) function given(quantity, otherwise)
      real(wp), intent(in) :: quantity, otherwise

      given = merge(quantity, otherwise, is_set(quantity))
   end function given

   !> The factor at each level that makes a theoretical shape pass through measurements.
   pure function scaling(heights, measured, theory) result(factor)
      real(wp), intent(in) :: heights(:), measured(:), theory(:)  !< Where it was measured
      real(wp) :: factor(level_count)

      if (size(heights) == 0) then
         factor = 1
      else if (size(heights) == 1) then
         factor = measured(1)/max(theory(1), 1e-6_wp)
      else
         factor = between_levels(heights, measured, level_heights) &
                  /max(between_levels(heights, theory, level_heights), 1e-6_wp)
      end if
   end function scaling

   !> A tower feels its own ground, and says less of the air the higher that is above it. The
   !> exponent is fitted to Kincaid.
   pure function turbulence_scaling(heights, measured, theory, fades) result(factor)
      real(wp), intent(in) :: heights(:), measured(:), theory(:)  !< Where it was measured
      logical, intent(in) :: fades
      real(wp) :: factor(level_count)

      factor = scaling(heights, measured, theory)
      if (.not. fades .or. size(heights) == 0) return
      associate (top => heights(size(heights)))
         where (level_heights > top) factor = factor**((top/max(level_heights, top))**(1/3.0_wp))
      end associate
   end function turbulence_scaling

   pure function wind_speeds(layer, hour, levels) result(speed)
      type(boundary_layer), intent(in) :: layer
      type(weather_hour), intent(in) :: hour
      type(tower_level), intent(in) :: levels(:)
      real(wp) :: speed(level_count)
      real(wp), allocatable :: heights(:), measured(:)
      real(wp) :: lowest, ground_psi, at_lowest, at_lid

      heights = pack(levels%height, given(levels%wind_speed, 0.0_wp) > 0)
      measured = pack(levels%wind_speed, given(levels%wind_speed, 0.0_wp) > 0)
      if (size(heights) == 0) then
         heights = [hour%wind_height]
         measured = [hour%wind_speed]
      end if
      lowest = 7*layer%roughness  ! Below this are the roughness elements themselves
      ground_psi = psi(layer%roughness)
      at_lowest = log_law(lowest)
      at_lid = merge(hour%wind_speed, log_law(max(layer%lid, lowest)), hour%wind_height > layer%lid)
      speed = max(theory(level_heights)*scaling(heights, measured, theory(heights)), 0.01_wp)

   contains

      pure elemental real(wp) function psi(height)
         real(wp), intent(in) :: height

         if (layer%stable) then
            psi = stable_psi(height/layer%obukhov_length)
         else
            psi = unstable_psi(height/layer%obukhov_length, 16.0_wp)
         end if
      end function psi

      pure real(wp) function log_law(height)
         real(wp), intent(in) :: height

         log_law = layer%friction_velocity/von_karman &
                   *(log(height/layer%roughness) - psi(height) + ground_psi)
      end function log_law

      pure elemental real(wp) function theory(height)
         real(wp), intent(in) :: height

         if (hour%wind_height > layer%lid .and. height > max(layer%lid, lowest)) then
            theory = at_lid
         else if (height > lowest) then
            theory = at_lid
            if (height <= layer%lid) theory = log_law(height)
         else if (hour%wind_height > layer%lid) then
            theory = at_lowest
         else if (hour%wind_height <= lowest) then
            theory = hour%wind_speed*height/hour%wind_height
         else
            theory = at_lowest*height/lowest
         end if
      end function theory

   end function wind_speeds

   pure function directions(hour, levels) result(direction)
      type(weather_hour), intent(in) :: hour
      type(tower_level), intent(in) :: levels(:)
      real(wp) :: direction(level_count)
      real(wp), allocatable :: measured(:)
      integer :: k

      direction = hour%wind_direction
      measured = pack(levels%wind_direction, is_set(levels%wind_direction))
      if (size(measured) == 0) return
      do k = 2, size(measured)
         measured(k) = measured(k) - 360*anint((measured(k) - measured(k - 1))/360)
      end do
      direction = between_levels(pack(levels%height, is_set(levels%wind_direction)), measured, &
                                 level_heights)
   end function directions

   !> [m2 s-2]
   pure elemental real(wp) function convective_variance_v(height, velocity, depth) result(variance)
      real(wp), intent(in) :: height, velocity, depth  !< [m], w* [m s-1], z_ic [m]

      variance = 0.35_wp*velocity**2
      variance = variance - max(variance - residual_variance_v, 0.0_wp) &
                 *min(max(5*(height/depth - 1), 0.0_wp), 1.0_wp)
   end function convective_variance_v

   !> [m2 s-2]
   pure elemental real(wp) function convective_variance_w(height, velocity, depth) result(variance)
      real(wp), intent(in) :: height, velocity, depth  !< [m], w* [m s-1], z_ic [m]

      if (height <= 0.1_wp*depth) then
         variance = 1.6_wp*(height/depth)**(2/3.0_wp)*velocity**2
      else if (height <= depth) then
         variance = 0.35_wp*velocity**2
      else
         variance = 0.35_wp*velocity**2*exp(-min(6*(height/depth - 1), 50.0_wp))
      end if
   end function convective_variance_w

   pure function lateral_turbulence(layer, hour, levels, fades) result(sigma)
      type(boundary_layer), intent(in) :: layer
      type(weather_hour), intent(in) :: hour
      type(tower_level), intent(in) :: levels(:)
      logical, intent(in) :: fades
      real(wp) :: sigma(level_count)
      real(wp), allocatable :: heights(:), measured(:)
      logical :: known(size(levels))

      known = is_set(levels%sigma_theta) .and. is_set(levels%wind_speed)
      heights = pack(levels%height, known)
      measured = sigma_v_of_vane(pack(levels%sigma_theta, known), pack(levels%wind_speed, known))
      if (size(levels) == 0 .and. is_set(hour%sigma_v)) then
         heights = [hour%wind_height]
         measured = [hour%sigma_v]
      end if
      sigma = theory(level_heights) &
              *turbulence_scaling(heights, max(measured, 0.2_wp), theory(heights), fades)

   contains

      pure elemental real(wp) function theory(height)
         real(wp), intent(in) :: height
         real(wp) :: variance

         variance = 3.6_wp*layer%friction_velocity**2
         variance = variance - max(variance - residual_variance_v, 0.0_wp) &
                    *min(height/layer%mechanical_height, 1.0_wp)
         if (.not. layer%stable) then
            variance = variance + convective_variance_v(height, layer%convective_velocity, &
                                                        layer%convective_height)
         end if
         theory = sqrt(variance)
      end function theory

   end function lateral_turbulence

   pure function vertical_turbulence(layer, hour, levels, speed, fades) result(sigma)
      type(boundary_layer), intent(in) :: layer
      type(weather_hour), intent(in) :: hour
      type(tower_level), intent(in) :: levels(:)
      real(wp), intent(in) :: speed(level_count)
      logical, intent(in) :: fades
      real(wp) :: sigma(level_count)
      real(wp), allocatable :: heights(:), measured(:)
      real(wp) :: residual

      heights = pack(levels%height, is_set(levels%sigma_w))
      measured = pack(levels%sigma_w, is_set(levels%sigma_w))
      if (size(levels) == 0 .and. is_set(hour%sigma_w)) then
         heights = [hour%wind_height]
         measured = [hour%sigma_w]
      end if
      measured = max(measured, 0.02_wp)
      if (any(heights >= layer%lid)) then
         residual = sum(measured, heights >= layer%lid)/count(heights >= layer%lid)
      else
         residual = residual_intensity*sum(between_levels(level_heights, speed, [layer%lid]))
      end if
      sigma = theory(level_heights)*turbulence_scaling(heights, measured, theory(heights), fades)

   contains

      pure elemental real(wp) function theory(height)
         real(wp), intent(in) :: height
         real(wp) :: share, variance

         share = min(height/layer%lid, 1.0_wp)
         variance = 1.69_wp*layer%friction_velocity**2*(1 - share) + (residual*share)**2
         if (.not. layer%stable) then
            variance = variance + convective_variance_w(height, layer%convective_velocity, &
                                                        layer%convective_height)
         end if
         theory = sqrt(variance)
      end function theory

   end function vertical_turbulence

   pure function stable_gradients(layer, adjusted, levels) result(slope)
      type(boundary_layer), intent(in) :: layer
      logical, intent(in) :: adjusted  !< u* is by Qian and Venkatram (2011)
      type(tower_level), intent(in) :: levels(:)
      real(wp) :: slope(level_count)
      real(wp), parameter :: surface_top = 100  ! Of the similarity form [m]
      real(wp), allocatable :: heights(:), measured(:)
      real(wp) :: theta_scale, fade
      integer :: n

      heights = pack(levels%height, is_set(levels%temperature))
      measured = pack(levels%temperature, is_set(levels%temperature))
      n = max(size(heights) - 1, 0)
      measured = max((measured(2:n + 1) - measured(:n))/(heights(2:n + 1) - heights(:n)) &
                     + lapse_rate, least_stable_gradient)
      heights = (heights(2:n + 1) + heights(:n))/2
      theta_scale = layer%friction_velocity**2*layer%temperature &
                    /(von_karman*gravity*layer%obukhov_length)
      if (adjusted) theta_scale = 0.08_wp
      if (n > 0) then
         if (heights(1) <= surface_top) theta_scale = measured(1)/per_theta_scale(heights(1))
      end if
      fade = 1/(0.44_wp*max(surface_top, layer%lid))
      slope = theory(level_heights)*scaling(heights, measured, theory(heights))
      if (n > 0) then
         if (heights(n) > surface_top) then
            where (level_heights > heights(n))
               slope = measured(n)*exp(-min(abs(level_heights - heights(n))*fade, 50.0_wp))
            end where
         end if
      end if
      slope = max(slope, least_stable_gradient)

   contains

      pure elemental real(wp) function per_theta_scale(height)
         real(wp), intent(in) :: height

         per_theta_scale = merge(0.74_wp + 4.7_wp*height/layer%obukhov_length, &
                                 1 + 5*height/layer%obukhov_length, adjusted)/(von_karman*height)
      end function per_theta_scale

      pure elemental real(wp) function theory(height)
         real(wp), intent(in) :: height

         theory = theta_scale*per_theta_scale(min(max(height, 2.0_wp), surface_top))
         if (height > surface_top) theory = theory*exp(-min((height - surface_top)*fade, 50.0_wp))
         theory = max(theory, least_stable_gradient)
      end function theory

   end function stable_gradients

end module pyplume_similarity_profiles
