!> The boundary layer of the similarity plume, with the time scales that particles also need. Each
!> is the size of the eddies over their sigma.
module pyplume_particle_similarity
   use pyplume_constants, only: gravity, von_karman
   use pyplume_eddy_sizes, only: buoyancy_eddy, eddy_per_height, grass, ground_damping, &
                                 mixed_layer_eddy
   use pyplume_kinds, only: is_set, wp
   use pyplume_profile_table, only: gradient, quantity_count, sigma_v, sigma_w, wind
   use pyplume_similarity_profiles, only: boundary_layer, least_stable_gradient, &
                                          new_boundary_layer, residual_intensity
   use pyplume_stability_golder, only: golder_length
   use pyplume_surface_layer, only: convective_velocity, friction_velocity_of, surface_constants
   use pyplume_ta_luft_profiles, only: turbulent_level
   use pyplume_tower_level, only: tower_hour
   use pyplume_urban_layer, only: add_heat_island
   use pyplume_weather_hour, only: weather_hour
   implicit none(type, external)
   private
   public :: surroundings, similarity_layer, similarity_level, mixed_top

   !> The entrainment zone, through which a mixed layer's eddies die out, as shares of its depth
   real(wp), parameter :: mixed_top = 0.8_wp, zone_top = 1.1_wp

   !> What shapes a boundary layer besides the hour's weather.
   type :: surroundings
      type(tower_hour) :: tower
      logical :: tower_fades = .true., large_eddies = .true.  !< As in the plume's schemes
      real(wp) :: population = 0, town_roughness = 1  !< Of a town, if there is one; [m]
   end type surroundings

contains

   !> A light wind is raised to the least, and its u* and w* with it.
   pure subroutine similarity_layer(given, least_wind, around, layer)
      type(weather_hour), intent(in) :: given
      real(wp), intent(in) :: least_wind  !< [m s-1]
      type(surroundings), intent(in) :: around
      type(boundary_layer), intent(out) :: layer
      type(weather_hour) :: hour
      real(wp) :: velocity

      hour = given
      hour%wind_speed = max(hour%wind_speed, least_wind)
      hour%mixing_height = max(hour%mixing_height, 10.0_wp)
      if (.not. is_set(hour%obukhov_length)) then
         hour%obukhov_length = golder_length(hour%stability_class, hour%roughness)
      end if
      hour%obukhov_length = sign(max(abs(hour%obukhov_length), 1.0_wp), hour%obukhov_length)
      if (given%wind_speed < least_wind .or. .not. is_set(hour%friction_velocity)) then
         velocity = friction_velocity_of(hour%wind_speed, max(hour%wind_height, 7*hour%roughness), &
                                         hour%roughness, hour%obukhov_length, surface_constants())
         if (.not. is_set(hour%friction_velocity)) hour%friction_velocity = 0
         if (velocity > hour%friction_velocity) then
            hour%friction_velocity = velocity
            velocity = convective_velocity(velocity, hour%obukhov_length, hour%mixing_height)
            if (.not. is_set(hour%convective_velocity)) hour%convective_velocity = 0
            hour%convective_velocity = max(hour%convective_velocity, velocity)
         end if
      end if
      call new_boundary_layer(hour, layer, around%tower, around%tower_fades)
      if (around%population > 0) then
         call add_heat_island(layer, around%population, around%town_roughness)
      end if
   end subroutine similarity_layer

   pure type(turbulent_level) function similarity_level(layer, around, direction, height) &
      result(level)
      type(boundary_layer), intent(in) :: layer
      type(surroundings), intent(in) :: around
      real(wp), intent(in) :: direction  !< At the anemometer [degree]
      real(wp), intent(in) :: height  !< [m]
      real(wp), parameter :: lowest = 0.2_wp, longest = 3600, stillest = 0.02_wp  ! [m, s, m s-1]
      real(wp), parameter :: along_excess = 2.4_wp**2 - 3.6_wp  ! sigma_u**2 - sigma_v**2, in u*
      !> The plume's scale goes with the height of its release, and a particle's with its own, which
      !> is greater. This makes up for that, and is fitted to Prairie Grass.
      real(wp), parameter :: local_share = 0.25_wp
      real(wp) :: z, air(quantity_count), inside, upward, across

      z = max(height, lowest, 3*layer%roughness)
      air = layer%profile%at(z)
      upward = surface_size(z, layer%obukhov_length)
      associate (h => layer%lid, u => layer%friction_velocity)
         if (layer%stable .and. .not. layer%urban) then
            inside = max(1 - z/h, 0.0_wp)  ! The plume's blend of its surface and elevated forms
         else
            ! Only a layer that grows takes in more air.
            inside = min(max((zone_top - z/h)/(zone_top - mixed_top), 0.0_wp), 1.0_wp)
            air(sigma_w) = inside*air(sigma_w) + (1 - inside) &
                           *min(air(sigma_w), max(residual_intensity*air(wind), stillest))
            upward = mixed_layer_eddy*h*(1 - exp(-min(upward/(mixed_layer_eddy*h), 30.0_wp)))
         end if
         upward = inside*upward + (1 - inside)*stratified_size(layer, z, air)
         across = local_share*max(z, grass)*h/ground_damping
         if (around%large_eddies .and. .not. layer%stable) across = min(across, mixed_layer_eddy*h)
         level%sigma = [sqrt(air(sigma_v)**2 + along_excess*u**2*max(1 - z/h, 0.0_wp)), &
                        air(sigma_v), air(sigma_w)]
      end associate
      level%time_scale = min([across, across, upward]/air([sigma_v, sigma_v, sigma_w]), longest)
      level%veer = modulo(layer%profile%direction_at(z) - direction + 180, 360.0_wp) - 180
      if (height < z) air = layer%profile%at(max(height, lowest))
      level%wind_speed = air(wind)
   end function similarity_level

   !> Near the ground: the diffusivity of Monin-Obukhov theory (Dyer 1974) over sigma_w (Panofsky et
   !> al. 1977). In neutral air it lifts a cloud as fast as the plume's surface form does [m].
   pure real(wp) function surface_size(height, obukhov_length) result(length)
      real(wp), intent(in) :: height, obukhov_length  !< [m]
      real(wp), parameter :: schmidt_number = 0.64_wp, neutral_sigma = 1.3_wp  ! sigma_w / u*

      length = von_karman*height/(schmidt_number*neutral_sigma)
      associate (zeta => height/obukhov_length)
         if (zeta > 0) then
            length = length/(1 + 5*zeta)
         else
            length = length*sqrt(1 - 16*zeta)/(1 - 3*zeta)**(1/3.0_wp)
         end if
      end associate
   end function surface_size

   !> [m]
   pure real(wp) function stratified_size(layer, height, air) result(length)
      type(boundary_layer), intent(in) :: layer
      real(wp), intent(in) :: height, air(quantity_count)  !< [m]; at that height
      real(wp) :: frequency

      frequency = sqrt(gravity*max(air(gradient), least_stable_gradient)/layer%lid_theta)
      length = 1/(1/(eddy_per_height*height) + frequency/(buoyancy_eddy*air(sigma_w)))
   end function stratified_size

end module pyplume_particle_similarity
