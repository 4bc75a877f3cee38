!> Applies the chosen schemes to a source and an hour, which gives a plume.
module pyplume_plume_maker
   use pyplume_briggs_rise, only: briggs_path, new_briggs_path, spread_per_rise
   use pyplume_building_wake, only: building_sector, find_wake
   use pyplume_constants, only: degree
   use pyplume_kinds, only: is_set, wp
   use pyplume_low_wind, only: is_low_wind, low_wind_growth
   use pyplume_plume, only: no_lid, plume_axis, plume_type
   use pyplume_rise_path, only: exhaust
   use pyplume_schemes, only: schemes_type
   use pyplume_schulman_scire_rise, only: new_wake_path
   use pyplume_sigma_table, only: lateral, sigma_table, vertical
   use pyplume_source, only: area_kind, outlet_state, source_type, tower_kind, volume_kind
   use pyplume_source_rise, only: new_source_rise, source_rise
   use pyplume_status, only: status_type
   use pyplume_weather_hour, only: is_stable, weather_hour
   use pyplume_wind_profile, only: new_wind_profile, wind_profile
   implicit none(type, external)
   private
   public :: plume_maker, new_plume_maker

   real(wp), parameter :: closest_receptor = 0.99_wp  !< [m]

   type :: plume_maker
      type(schemes_type) :: schemes
      type(wind_profile) :: wind
      type(source_rise) :: rise
      logical :: flat = .false., simple_terrain = .true., complex_terrain = .true.
      logical :: lower_bound = .false., low_wind_formula = .false.
      real(wp) :: highest_ground = 0  !< Of any receptor [m]
   contains
      procedure :: make
   end type plume_maker

contains

   subroutine new_plume_maker(schemes, highest_ground, maker, status)
      type(schemes_type), intent(in) :: schemes
      real(wp), intent(in) :: highest_ground
      type(plume_maker), intent(out) :: maker
      type(status_type), intent(inout) :: status

      maker%schemes = schemes
      maker%highest_ground = highest_ground
      call new_wind_profile(schemes%wind_profile, maker%wind, status)
      call new_source_rise(schemes, maker%rise, status)
      maker%flat = schemes%terrain == "flat"
      maker%simple_terrain = schemes%terrain /= "complex"
      maker%complex_terrain = schemes%terrain == "complex" .or. schemes%terrain == "both"
      call status%require(maker%flat .or. maker%complex_terrain .or. schemes%terrain == "simple", &
                          "the plume engine has no terrain scheme "//schemes%terrain)
      maker%lower_bound = schemes%wide_building == "lower_bound"
      maker%low_wind_formula = schemes%calms == "gb3840"
      call status%require(schemes%ground_reflection >= 0 .and. schemes%ground_reflection <= 1, &
                          "ground_reflection must be 0 to 1")
   end subroutine new_plume_maker

   subroutine make(self, source, outlet, hour, table, plume)
      class(plume_maker), intent(in) :: self
      type(source_type), intent(in) :: source
      type(outlet_state), intent(in) :: outlet
      type(weather_hour), intent(in) :: hour
      type(sigma_table), intent(in) :: table  !< For the hour's class
      type(plume_type), intent(out) :: plume
      type(weather_hour) :: stirred

      plume%stable = is_stable(hour)
      if (self%low_wind_formula) plume%low_wind = is_low_wind(self%wind%speed_at_ten_metres(hour))
      if (.not. plume%low_wind) then
         if (.not. plume%stable) plume%lid = min(hour%mixing_height, no_lid)
         if (plume%lid < no_lid .or. self%schemes%lid_hides_receptors_when_stable) then
            plume%ceiling = hour%mixing_height
         end if
         plume%fumigates = self%schemes%fumigation .and. plume%stable .and. source%kind /= area_kind
         if (is_set(self%schemes%fumigation_height)) then
            plume%fumigation_depth = self%schemes%fumigation_height
         end if
      end if
      ! A release above the lid stays there: there is no partial penetration.
      plume%emits = plume%ceiling > 0 .and. source%height <= plume%lid
      if (.not. plume%emits .and. source%kind /= tower_kind) return  ! Its refusals are counted
      plume%x = source%x
      plume%y = source%y
      plume%elevation = source%elevation
      plume%release_height = source%height
      plume%east = -sin(hour%wind_direction*degree)
      plume%north = -cos(hour%wind_direction*degree)
      ! A calm that is run has the minimum wind at the anemometer, and more above it.
      stirred = hour
      if (hour%wind_speed == 0 .and. .not. plume%low_wind) then
         stirred%wind_speed = self%schemes%minimum_wind_speed
      end if
      plume%wind_speed = max(self%wind%speed_at(stirred, source%height), &
                             self%schemes%minimum_wind_speed)
      plume%flat = self%flat
      plume%reflection = self%schemes%ground_reflection
      plume%axis%final_height = source%height
      select case (source%kind)
      case (area_kind)
         call shape_area(source, plume)
      case (volume_kind)
         call shape_volume(source, table, plume)
      case default
         call shape_stack(self, source, outlet, hour, table, plume)
      end select
      if (plume%low_wind) call shape_low_wind(self, source, hour, plume)
   end subroutine make

   !> The rise was found at no less than the minimum wind, but the puffs drift with the true one.
   pure subroutine shape_low_wind(maker, source, hour, plume)
      type(plume_maker), intent(in) :: maker
      type(source_type), intent(in) :: source
      type(weather_hour), intent(in) :: hour
      type(plume_type), intent(inout) :: plume

      plume%wind_speed = maker%wind%speed_at(hour, source%height)
      plume%growth = low_wind_growth(hour%stability_class, maker%wind%speed_at_ten_metres(hour))
      plume%initial_square = plume%growth%initial_square(source%sigma_y, source%sigma_z)
   end subroutine shape_low_wind

   pure subroutine shape_area(source, plume)
      type(source_type), intent(in) :: source
      type(plume_type), intent(inout) :: plume

      plume%axis%added_variance_z = source%sigma_z**2
      if (.not. source%per_area) plume%flux_per_rate = 1/source%area()
      call source%cut_along_flow(plume%east, plume%north, plume%x, plume%y, plume%pieces, &
                                 plume%piece_count)
   end subroutine shape_area

   !> The initial sizes enter by virtual distances, not in quadrature.
   pure subroutine shape_volume(source, table, plume)
      type(source_type), intent(in) :: source
      type(sigma_table), intent(in) :: table
      type(plume_type), intent(inout) :: plume
      real(wp), parameter :: edge = 2.15_wp  ! Sigmas from the centre to the side of the volume

      plume%axis%shift_y = table%virtual_distance(lateral, source%sigma_y)
      plume%axis%shift_z = table%virtual_distance(vertical, source%sigma_z)
      plume%nearest_downwind = edge*source%sigma_y
      plume%nearest_radius = plume%nearest_downwind + closest_receptor
   end subroutine shape_volume

   subroutine shape_stack(maker, source, outlet, hour, table, plume)
      type(plume_maker), intent(in) :: maker
      type(source_type), intent(in) :: source
      type(outlet_state), intent(in) :: outlet
      type(weather_hour), intent(in) :: hour
      type(sigma_table), intent(in) :: table
      type(plume_type), intent(inout) :: plume

      associate (axis => plume%axis, schemes => maker%schemes)
         call maker%rise%path_for(source, outlet, hour, plume%wind_speed, axis%rise)
         if (.not. plume%emits) return
         axis%start_height = source%height - axis%rise%tip_downwash
         axis%gradual = schemes%gradual_rise
         if (schemes%buoyancy_spread) axis%spread_per_rise = spread_per_rise
         call settle(axis)
         plume%nearest_radius = closest_receptor
         plume%simple_terrain = maker%simple_terrain
         plume%complex_terrain = maker%complex_terrain &
                                 .and. maker%highest_ground > source%elevation + source%height
         if (.not. maker%simple_terrain) plume%complex_terrain = .true.
         if (plume%complex_terrain) then
            plume%free_axis = axis
            plume%free_axis%gradual = .true.
            call settle(plume%free_axis)
         end if
         if (allocated(source%building_height) .and. .not. plume%low_wind) then
            call add_wake(maker, source, maker%rise%exhaust_of(source, outlet, hour, &
                                                               plume%wind_speed), hour, table, axis)
            if (axis%wake%acts) plume%nearest_radius = max(axis%wake%cavity_end(), closest_receptor)
         end if
         plume%emits = axis%final_height <= plume%lid .or. axis%gradual .or. plume%complex_terrain
      end associate
   end subroutine shape_stack

   subroutine add_wake(maker, source, gas, hour, table, axis)
      type(plume_maker), intent(in) :: maker
      type(source_type), intent(in) :: source
      type(exhaust), intent(in) :: gas
      type(weather_hour), intent(in) :: hour
      type(sigma_table), intent(in) :: table
      type(plume_axis), intent(inout) :: axis
      type(briggs_path) :: free
      real(wp) :: x, sigma_y, sigma_z
      integer :: sector

      sector = building_sector(hour%wind_direction)
      free = new_briggs_path(gas, hour)
      axis%wake = find_wake(source%building_height(sector), source%building_width(sector), &
                            gas%height, free, maker%lower_bound)
      if (.not. axis%wake%acts) return
      associate (wake => axis%wake)
         axis%gradual = .true.
         axis%shift_y = max(table%virtual_distance(lateral, wake%final_sigma_y()) &
                            - wake%wake_end(), 0.0_wp)
         axis%shift_z = max(table%virtual_distance(vertical, wake%final_sigma_z()) &
                            - wake%wake_end(), 0.0_wp)
         if (wake%dilutes_rise) then
            axis%start_height = gas%height
            axis%spread_per_rise = 0
            x = wake%cavity_end()
            sigma_y = 0
            if (wake%width > 0) sigma_y = max(wake%sigma_y_at(x), sqrt(table%variance(lateral, x)))
            sigma_z = max(wake%sigma_z_at(x), sqrt(table%variance(vertical, x)))
            ! A user who turned the rise off gets none in a wake either.
            if (axis%rise%final_rise > 0) then
               deallocate (axis%rise)
               allocate (axis%rise, source=new_wake_path(free, sigma_y, sigma_z))
            end if
         end if
      end associate
      call settle(axis)
   end subroutine add_wake

   !> Work out the settled form of an axis from its rise and its wake.
   pure subroutine settle(axis)
      type(plume_axis), intent(inout) :: axis

      axis%final_height = axis%start_height + axis%rise%final_rise
      axis%added_variance_y = (axis%spread_per_rise*axis%rise%final_rise)**2
      axis%added_variance_z = axis%added_variance_y
      axis%settled_distance = 0
      if (axis%gradual .or. axis%spread_per_rise > 0) then
         axis%settled_distance = axis%rise%final_distance
      end if
      if (axis%wake%acts) axis%settled_distance = max(axis%settled_distance, axis%wake%wake_end())
   end subroutine settle

end module pyplume_plume_maker
