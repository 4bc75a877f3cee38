!> The weak convection that a town's stored heat keeps up at night (Cimorelli et al. 2005).
module pyplume_urban_layer
   use pyplume_constants, only: gravity, von_karman
   use pyplume_kinds, only: wp
   use pyplume_profile_table, only: gradient, level_count, level_heights, quantity_count, &
                                    sigma_v, sigma_w
   use pyplume_similarity_profiles, only: boundary_layer, convective_variance_v, &
                                          convective_variance_w
   implicit none(type, external)
   private
   public :: add_heat_island

contains

   !> A layer that the sun has mixed deeper than the town would is left as it is.
   pure subroutine add_heat_island(layer, population, roughness)
      type(boundary_layer), intent(inout) :: layer  !< Of the country around
      real(wp), intent(in) :: population  !< Above 0
      real(wp), intent(in) :: roughness  !< Of the town [m]
      real(wp), parameter :: reference_population = 2e6_wp
      real(wp) :: values(quantity_count, level_count), direction(level_count)
      real(wp) :: depth, flux, velocity, canopy, lid, length

      depth = 400*sqrt(sqrt(population/reference_population))
      flux = 0.03_wp*12*(1 + 0.1_wp*log(population/reference_population))*layer%friction_velocity
      if (flux <= 0 .or. (.not. layer%stable .and. layer%convective_height > depth)) return
      velocity = (gravity*flux*depth/layer%temperature)**(1/3.0_wp)
      lid = max(depth, layer%mechanical_height)
      canopy = min(7*max(layer%roughness, roughness), 0.9_wp*lid)
      ! The u* whose mechanical sigma_w just above the roofs equals the convective one
      layer%friction_velocity = max(layer%friction_velocity, velocity*sqrt(1.6_wp) &
                                    *(canopy/depth)**(1/3.0_wp)/(1.3_wp*sqrt(1 - canopy/lid)))
      length = layer%temperature*layer%friction_velocity**3/(von_karman*gravity*flux)
      layer%obukhov_length = max(merge(length, -length, layer%stable), layer%obukhov_length)
      layer%mixing_distance = layer%mixing_distance*lid/layer%lid
      layer%lid = lid
      layer%urban = .true.

      values = layer%profile%values
      direction = layer%profile%direction
      values(sigma_v, :) = sqrt(values(sigma_v, :)**2 &
                                + convective_variance_v(level_heights, velocity, depth))
      values(sigma_w, :) = sqrt(values(sigma_w, :)**2 &
                                + convective_variance_w(level_heights, velocity, depth))
      where (level_heights <= depth) values(gradient, :) = 1e-5_wp
      call layer%tabulate(values, direction)
   end subroutine add_heat_island

end module pyplume_urban_layer
