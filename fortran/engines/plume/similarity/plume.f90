!> One source's plume in one hour's boundary layer: all that does not depend on the receptor.
module pyplume_similarity_plume
   use pyplume_briggs_rise, only: tip_downwash
   use pyplume_constants, only: degree
   use pyplume_geometry, only: trapezoid
   use pyplume_kinds, only: wp
   use pyplume_profile_table, only: quantity_count, sigma_w, wind
   use pyplume_rise_path, only: exhaust, rise_path
   use pyplume_schemes, only: schemes_type
   use pyplume_similarity_profiles, only: boundary_layer
   use pyplume_similarity_rise, only: break_up_rise, buoyancy_flux_of, cross_lid, lid_crossing, &
                                      lofting_flux, new_similarity_path, similarity_path, &
                                      slumping_of
   use pyplume_source, only: area_kind, outlet_state, source_type, stack_kind, tower_kind
   use pyplume_source_rise, only: source_rise
   use pyplume_weather_hour, only: weather_hour
   implicit none(type, external)
   private
   public :: similarity_plume, make_similarity_plume, lofting_terms, spread_per_rise, edge_sigmas

   real(wp), parameter :: spread_per_rise = 0.4_wp/sqrt(2.0_wp)  !< Buoyancy-induced sigma
   real(wp), parameter :: edge_sigmas = 2.15_wp  !< Where a Gaussian is a tenth of its peak
   real(wp), parameter :: closest_receptor = 0.99_wp  !< [m]

   type :: similarity_plume
      logical :: emits = .false.
      logical :: convective = .false.  !< It is caught in the draughts of a mixed layer
      logical :: decays = .true.
      logical :: meanders_by_energy = .false.  !< If not, only as often as the wind reverses
      logical :: large_eddies = .false.  !< They keep sigma_y growing in a mixed layer
      real(wp) :: x = 0, y = 0, elevation = 0  !< Of the source [m]
      real(wp) :: east = 0, north = 0  !< The unit vector of the flow
      real(wp) :: release_height = 0, start_height = 0  !< Before and after tip downwash [m]
      real(wp) :: wind_speed = 1, sigma_w = 0  !< At the release height [m s-1]
      real(wp) :: initial_variance_y = 0, initial_variance_z = 0  !< [m2]
      real(wp) :: nearest_radius = closest_receptor  !< Nothing is computed within [m]
      type(similarity_path) :: path  !< A stack's rise
      class(rise_path), allocatable :: tower_path  !< In its place for a cooling tower
      type(lid_crossing) :: crossing
      real(wp) :: highest_rise = 1e9_wp  !< In a mixed layer [m]
      real(wp) :: lofting_flux = 0  !< The buoyancy that holds it at the lid [m4 s-3]
      real(wp) :: slumping = 0  !< It spreads there: sigma_y is this times x**(2/3) [m1/3]
      !> From this distance the centroid goes straight from its height there to mid-layer [m]
      real(wp) :: turning_distance = 0, turning_height = 0
      !> An area, with x downwind and y to the right of the flow, from the point (x, y) above
      type(trapezoid), allocatable :: pieces(:)
      integer :: piece_count = 0
      real(wp) :: flux_per_rate = 1  !< Turns an area's rates into g m-2 s-1
   end type similarity_plume

contains

   subroutine make_similarity_plume(schemes, rises, source, outlet, hour, layer, plume)
      type(schemes_type), intent(in) :: schemes
      type(source_rise), intent(in) :: rises  !< For cooling towers
      type(source_type), intent(in) :: source
      type(outlet_state), intent(in) :: outlet
      type(weather_hour), intent(in) :: hour
      type(boundary_layer), intent(in) :: layer
      type(similarity_plume), intent(out) :: plume
      real(wp), parameter :: highest_wind = 4000  ! [m]
      real(wp) :: air(quantity_count), direction
      type(exhaust) :: gas

      air = layer%profile%at(source%height)
      plume%emits = .true.
      plume%convective = .not. layer%stable .and. source%height < layer%lid
      plume%decays = schemes%rural_decay .or. source%population > 0
      plume%meanders_by_energy = schemes%meander == "energy"
      plume%large_eddies = schemes%lateral_growth == "large_eddies"
      plume%x = source%x
      plume%y = source%y
      plume%elevation = source%elevation
      plume%release_height = source%height
      plume%wind_speed = air(wind)
      plume%sigma_w = air(sigma_w)
      plume%initial_variance_y = source%sigma_y**2
      plume%initial_variance_z = source%sigma_z**2
      plume%nearest_radius = edge_sigmas*source%sigma_y + closest_receptor
      gas = exhaust(source%height, source%diameter, outlet%exit_velocity, &
                    outlet%temperature_in(layer%temperature_at(source%height)), air(wind), &
                    capped=source%capped .or. source%horizontal)
      if (source%kind == stack_kind) then
         plume%path = new_similarity_path(gas, merge(tip_downwash(gas), 0.0_wp, &
                                                     schemes%tip_downwash &
                                                     .and. .not. source%horizontal), layer)
      else if (source%kind == tower_kind) then
         call rises%path_for(source, outlet, hour, air(wind), plume%tower_path)
         plume%path%rise_path = plume%tower_path
         if (.not. plume%tower_path%refused) then
            plume%path%buoyancy_flux = buoyancy_flux_of(gas, layer%temperature_at(source%height))
         end if
      end if
      plume%start_height = source%height - plume%path%tip_downwash
      if (plume%convective) call enter_mixed_layer(schemes, source, layer, plume)
      direction = layer%profile%direction_at(min(source%height + plume%path%final_rise/2, &
                                                 highest_wind))*degree
      plume%east = -sin(direction)
      plume%north = -cos(direction)
      if (source%kind == area_kind) then
         if (.not. source%per_area) plume%flux_per_rate = 1/source%area()
         call source%cut_along_flow(plume%east, plume%north, plume%x, plume%y, plume%pieces, &
                                    plume%piece_count)
      end if
   end subroutine make_similarity_plume

   pure subroutine enter_mixed_layer(schemes, source, layer, plume)
      type(schemes_type), intent(in) :: schemes
      type(source_type), intent(in) :: source
      type(boundary_layer), intent(in) :: layer
      type(similarity_plume), intent(inout) :: plume
      real(wp) :: rise

      if (source%kind == stack_kind .and. schemes%convective_rise == "break_up") then
         plume%highest_rise = break_up_rise(plume%path, plume%wind_speed, plume%start_height, layer)
         plume%path%final_rise = min(plume%path%final_rise, plume%highest_rise)
      end if
      plume%lofting_flux = plume%path%buoyancy_flux
      if (schemes%lofting == "strong_buoyancy") then
         plume%lofting_flux = lofting_flux(plume%path%buoyancy_flux, plume%wind_speed, layer)
         plume%slumping = slumping_of(plume%lofting_flux, plume%wind_speed)
      end if
      plume%turning_distance = min(plume%path%final_distance, 0.8_wp*layer%mixing_distance)
      if (allocated(plume%tower_path)) then
         rise = plume%tower_path%rise_at(plume%turning_distance)
      else
         rise = min(plume%path%bent_over(plume%turning_distance), plume%highest_rise)
      end if
      plume%turning_height = min(plume%start_height + rise, layer%lid)
      if (source%kind /= stack_kind .and. source%kind /= tower_kind) return
      plume%crossing = cross_lid(plume%path%buoyancy_flux, plume%wind_speed, plume%start_height, &
                                 layer%gradient_aloft, layer)
   end subroutine enter_mixed_layer

   !> a, b and c of the t a / sqrt(b + c t**2) by which buoyancy holds a plume at the lid.
   pure function lofting_terms(plume, layer) result(terms)
      type(similarity_plume), intent(in) :: plume
      type(boundary_layer), intent(in) :: layer
      real(wp) :: terms(3)

      terms = [sqrt(2*plume%lofting_flux*layer%lid/(1.4_wp*plume%wind_speed)), &
               (0.4_wp*(layer%lid - plume%start_height))**2, &
               0.025_wp*2.3_wp**1.5_wp*layer%convective_velocity**2]
   end function lofting_terms

end module pyplume_similarity_plume
