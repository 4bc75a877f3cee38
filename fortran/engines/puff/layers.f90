!> The boundary layers of the columns that one source's puffs are crossing.
module pyplume_puff_layers
   use pyplume_atmosphere, only: atmosphere
   use pyplume_case, only: case_type
   use pyplume_kinds, only: is_set, wp
   use pyplume_profile_table, only: level_count, level_heights, profile_table, quantity_count, &
                                    sigma_v, sigma_w, wind
   use pyplume_similarity_profiles, only: boundary_layer, new_boundary_layer
   use pyplume_surface_layer, only: friction_velocity_of, surface_constants
   use pyplume_tower_level, only: between_levels, tower_hour
   use pyplume_urban_layer, only: add_heat_island
   use pyplume_weather_hour, only: weather_hour
   implicit none(type, external)
   private
   public :: layer_store

   integer, parameter :: slots = 251  !< A prime, so that a track along any axis uses them all

   type :: held_layer
      integer :: step = 0, column = 0
      type(boundary_layer), allocatable :: layer
   end type held_layer

   !> A layer takes far longer to make than a puff takes to cross it, and puffs follow each other.
   type :: layer_store
      real(wp) :: population = 0  !< Of the source's town
      type(held_layer), allocatable :: held(:)
   contains
      procedure :: fetch
   end type layer_store

contains

   !> The layer is then `held(slot)%layer`, until the next call.
   pure subroutine fetch(self, study, sky, step, column, hour, slot)
      class(layer_store), intent(inout) :: self
      type(case_type), intent(in) :: study
      class(atmosphere), intent(in) :: sky
      integer, intent(in) :: step, column
      type(weather_hour), intent(in) :: hour  !< Of that column
      integer, intent(out) :: slot

      if (.not. allocated(self%held)) allocate (self%held(merge(slots, 1, allocated(study%grid))))
      slot = mod(column, size(self%held)) + 1
      associate (held => self%held(slot))
         if (held%step == step .and. held%column == column) return
         held%step = step
         held%column = column
         if (.not. allocated(held%layer)) allocate (held%layer)
         call make_layer(study, sky, step, column, hour, held%layer)
         if (self%population > 0) then
            call add_heat_island(held%layer, self%population, study%schemes%urban_roughness)
         end if
      end associate
   end subroutine fetch

   pure subroutine make_layer(study, sky, step, column, given, layer)
      type(case_type), intent(in) :: study
      class(atmosphere), intent(in) :: sky
      integer, intent(in) :: step, column
      type(weather_hour), intent(in) :: given
      type(boundary_layer), intent(out) :: layer
      real(wp), parameter :: breath = 1e-3_wp  ! A profile needs some wind [m s-1]
      real(wp) :: values(quantity_count, level_count), direction(level_count), gust
      type(weather_hour) :: hour
      type(tower_hour) :: tower, levels
      logical :: fading, measured

      hour = given
      hour%wind_speed = max(hour%wind_speed, breath)
      if (hour%friction_velocity == 0) then  ! Gusts stir the air even in a calm
         gust = max(hour%wind_speed, study%puff%calm_speed)
         hour%friction_velocity = friction_velocity_of(gust, &
                                                       max(hour%wind_height, 7*hour%roughness), &
                                                       hour%roughness, hour%obukhov_length, &
                                                       surface_constants())
      end if
      fading = study%schemes%turbulence_above_tower == "fading"
      tower = sky%tower_in(step)
      if (.not. allocated(study%grid)) then
         call new_boundary_layer(hour, layer, tower, fading)
         return
      end if
      levels = sky%levels_in(step, column)
      call new_boundary_layer(hour, layer, levels, fading)
      values = layer%profile%values
      direction = layer%profile%direction
      values(wind, :) = values(wind, :)*to_layer_means(layer%profile, study%grid%faces, levels)
      measured = any(is_set([hour%sigma_v, hour%sigma_w]))
      if (allocated(tower%levels)) then
         measured = any(is_set([tower%levels%sigma_theta, tower%levels%sigma_w]))
      end if
      if (measured) then  ! A field has no turbulence, so the station's is laid over it
         call new_boundary_layer(hour, layer, tower, fading)
         values([sigma_v, sigma_w], :) = layer%profile%values([sigma_v, sigma_w], :)
      end if
      call layer%tabulate(values, direction)
   end subroutine make_layer

   !> A field's winds are the means of its layers, but for the lowest, which is the wind at 10 m.
   !> This is the factor at each level on a profile that passes through them in mid-layer.
   pure function to_layer_means(profile, faces, field) result(factor)
      type(profile_table), intent(in) :: profile
      real(wp), intent(in) :: faces(0:)  !< [m]
      type(tower_hour), intent(in) :: field
      real(wp) :: factor(level_count)
      real(wp) :: flux(size(field%levels)), ratio(size(field%levels)), means(quantity_count)
      integer :: k

      do k = 1, size(flux)
         means = profile%mean_below(faces(k))
         flux(k) = faces(k)*means(wind)
      end do
      ratio = 1
      do k = 2, size(flux)
         ratio(k) = field%levels(k)%wind_speed*(faces(k) - faces(k - 1))/(flux(k) - flux(k - 1))
      end do
      factor = between_levels(field%levels%height, ratio, level_heights)
   end function to_layer_means

end module pyplume_puff_layers
