!> The one way for an engine to get a source's rise, whatever its kind and the chosen schemes.
module pyplume_source_rise
   use pyplume_briggs_rise, only: tip_downwash
   use pyplume_kinds, only: wp
   use pyplume_moist_plume, only: new_moist_plume, tower_air, tower_exit
   use pyplume_rise_path, only: exhaust, rise_path, rise_scheme
   use pyplume_rise_schemes, only: find_rise_scheme
   use pyplume_schemes, only: schemes_type
   use pyplume_source, only: outlet_state, source_type, stack_kind, tower_kind
   use pyplume_status, only: status_type
   use pyplume_tower_rise, only: air_of_hour, new_tower_path
   use pyplume_weather_hour, only: weather_hour
   use pyplume_wind_profile, only: new_wind_profile, wind_profile
   implicit none(type, external)
   private
   public :: source_rise, new_source_rise

   !> It never changes once made, so threads may share it, and no hour depends on another.
   type :: source_rise
      private
      type(schemes_type) :: schemes
      type(wind_profile) :: wind
      procedure(rise_scheme), pointer, nopass :: stack_rise => null()
   contains
      procedure :: path_for
      procedure :: exhaust_of
   end type source_rise

contains

   subroutine new_source_rise(schemes, rise, status)
      type(schemes_type), intent(in) :: schemes
      type(source_rise), intent(out) :: rise
      type(status_type), intent(inout) :: status

      rise%schemes = schemes
      call new_wind_profile(schemes%wind_profile, rise%wind, status)
      call find_rise_scheme(schemes%rise, rise%stack_rise, status)
   end subroutine new_source_rise

   !> The plume's axis is at source%height - path%tip_downwash + path%rise_at(distance). A source
   !> with no outlet gets a level path. Hand the path to the engine's `note_rise` once a step.
   subroutine path_for(self, source, outlet, hour, wind_speed, path)
      class(source_rise), intent(in) :: self
      type(source_type), intent(in) :: source
      type(outlet_state), intent(in) :: outlet
      type(weather_hour), intent(in) :: hour
      real(wp), intent(in) :: wind_speed  !< At the outlet; above 0 for a stack [m s-1]
      class(rise_path), allocatable, intent(out) :: path
      type(exhaust) :: gas
      type(tower_air) :: air
      type(tower_exit) :: tower

      select case (source%kind)
      case (stack_kind)
         gas = self%exhaust_of(source, outlet, hour, wind_speed)
         call self%stack_rise(gas, hour, path)
         if (self%schemes%tip_downwash .and. .not. source%horizontal) then
            path%tip_downwash = tip_downwash(gas)
         end if
      case (tower_kind)  ! Its model has the tower's own downwash in it
         air = air_of_hour(hour, self%schemes%tower_air == "standard", source%height, wind_speed)
         if (self%schemes%tower_rise_limit == "mixing_height") then
            air%rise_limit = max(hour%mixing_height, 0.0_wp)
         end if
         tower = tower_exit(source%height, source%diameter, outlet%exit_velocity, &
                            outlet%temperature_in(air%temperature), source%exit_humidity/100, &
                            source%liquid_water)
         allocate (path, source=new_tower_path(new_moist_plume(tower, air, &
                                                               self%schemes%tower_corrections)))
      case default
         allocate (rise_path :: path)
      end select
   end subroutine path_for

   !> What a stack's scheme is given.
   pure type(exhaust) function exhaust_of(self, source, outlet, hour, wind_speed) result(gas)
      class(source_rise), intent(in) :: self
      type(source_type), intent(in) :: source
      type(outlet_state), intent(in) :: outlet
      type(weather_hour), intent(in) :: hour
      real(wp), intent(in) :: wind_speed  !< At the outlet [m s-1]

      gas = exhaust(source%height, source%diameter, outlet%exit_velocity, &
                    outlet%temperature_in(hour%temperature), wind_speed, &
                    self%wind%speed_at_ten_metres(hour), self%wind%exponent_in(hour), &
                    wind_speed <= self%schemes%minimum_wind_speed, &
                    source%capped .or. source%horizontal, source%heat_emission)
      if (gas%calm) gas%calm = self%wind%speed_at(hour, source%height) < wind_speed
   end function exhaust_of

end module pyplume_source_rise
