!> A source's rise as particles take it: a final height, and the time scale on which they get there.
module pyplume_particle_lift
   use pyplume_briggs_rise, only: tip_downwash
   use pyplume_case, only: case_type
   use pyplume_constants, only: pi
   use pyplume_fire_rise, only: fire_rise
   use pyplume_kinds, only: sp, wp
   use pyplume_particle_column, only: air_column
   use pyplume_particle_similarity, only: mixed_top
   use pyplume_rise_path, only: exhaust, rise_path
   use pyplume_schemes, only: schemes_type
   use pyplume_similarity_plume, only: spread_per_rise
   use pyplume_similarity_profiles, only: boundary_layer
   use pyplume_similarity_rise, only: break_up_rise, cross_lid, lid_crossing, lofting_flux, &
                                      new_similarity_path, similarity_path, slumping_of
   use pyplume_source, only: area_kind, outlet_state, source_type, stack_kind
   use pyplume_source_rise, only: source_rise
   use pyplume_ta_luft_profiles, only: turbulent_level
   implicit none(type, external)
   private
   public :: lift, new_lift, rise_spread_in

   real(wp), parameter :: no_ceiling = huge(1.0_sp)/2

   type :: lift
      real(wp) :: height = 0, rise = 0, rate = 0  !< Where it starts [m], [m], [s-1]
      real(wp) :: ceiling = no_ceiling  !< Which the rise takes no particle through [m]
      type(lid_crossing) :: crossing  !< Of those that the ceiling does not hold
      real(wp) :: slumping = 0  !< The variance that it gains at the lid, over t**(4/3) [m2 s-4/3]
      logical :: refused = .false.  !< A tower got no rise
   contains
      procedure :: draw
   end type lift

contains

   !> The sigma that a plume's own turbulence adds for each metre that it rises.
   pure real(wp) function rise_spread_in(study) result(spread)
      type(case_type), intent(in) :: study

      spread = merge(spread_per_rise, 0.0_wp, study%particles%by_similarity() &
                     .and. study%schemes%buoyancy_spread)
   end function rise_spread_in

   type(lift) function new_lift(study, source, rise, outlet, air) result(self)
      type(case_type), intent(in) :: study
      type(source_type), intent(in) :: source
      type(source_rise), intent(in) :: rise
      type(outlet_state), intent(in) :: outlet
      type(air_column), intent(in) :: air
      real(wp), parameter :: least_wind = 1, instant = 1e-3_wp  ! [m s-1], [s]
      class(rise_path), allocatable :: path
      type(similarity_path) :: own
      type(exhaust) :: gas
      type(turbulent_level) :: there
      real(wp) :: wind, downwash

      self%height = source%height
      if (source%rise_time > 0) then
         self%rise = outlet%exit_velocity*source%rise_time
         self%rate = 1/source%rise_time
         return
      end if
      there = air%at(source%height)
      wind = max(there%wind_speed, least_wind)
      if (source%kind == area_kind .and. outlet%exit_velocity > 0) then
         call fire_rise(exhaust(source%height, sqrt(4*source%area()/pi), outlet%exit_velocity, &
                                outlet%temperature_in(air%hour%temperature), wind), air%hour, path)
      else if (source%kind == stack_kind .and. source%diameter*outlet%exit_velocity > 0 &
               .and. allocated(air%layer) .and. study%particles%rise == "similarity") then
         gas = exhaust(source%height, source%diameter, outlet%exit_velocity, &
                       outlet%temperature_in(air%layer%temperature_at(source%height)), wind, &
                       capped=source%capped .or. source%horizontal)
         downwash = 0
         if (study%schemes%tip_downwash .and. .not. source%horizontal) downwash = tip_downwash(gas)
         own = new_similarity_path(gas, downwash, air%layer)
         if (.not. own%stratified) call meet_lid(study%schemes, gas, air%layer, own, self)
         allocate (path, source=own)
      else
         call rise%path_for(source, outlet, air%hour, wind, path)
      end if
      self%height = source%height - path%tip_downwash
      self%rise = path%final_rise
      self%refused = path%refused
      if (self%rise > 0) self%rate = 1/max(path%rise_time(wind), instant)
   end function new_lift

   !> In a mixed layer a plume rises until it breaks up or meets the lid. The buoyancy that is left
   !> there holds it in the entrainment zone, from which the eddies bring it down only slowly.
   pure subroutine meet_lid(schemes, gas, layer, path, self)
      type(schemes_type), intent(in) :: schemes
      type(exhaust), intent(in) :: gas
      type(boundary_layer), intent(in) :: layer
      type(similarity_path), intent(inout) :: path
      type(lift), intent(inout) :: self
      real(wp) :: lofting

      associate (start => gas%height - path%tip_downwash, u => gas%wind_speed, &
                 flux => path%buoyancy_flux)
         path%final_rise = layer%lid - start
         if (schemes%convective_rise == "break_up") then
            path%final_rise = break_up_rise(path, u, start, layer)
         end if
         path%final_distance = path%distance_to(path%final_rise)
         lofting = flux
         if (schemes%lofting == "strong_buoyancy") then
            lofting = lofting_flux(flux, u, layer)
            self%slumping = slumping_of(lofting, u)**2*u**(4/3.0_wp)
         end if
         self%ceiling = layer%lid*(mixed_top + (1 - mixed_top)*lofting/flux)
         self%crossing = cross_lid(flux, u, start, layer%gradient_aloft, layer)
      end associate
   end subroutine meet_lid

   !> One particle's rise and ceiling [m].
   pure function draw(self, uniform, scatter) result(drawn)
      class(lift), intent(in) :: self
      real(wp), intent(in) :: uniform  !< Between 0 and 1
      real(wp), intent(in) :: scatter  !< Its departure from the plume's axis, over the rise
      real(wp) :: drawn(2)

      drawn = [self%rise, self%ceiling]
      if (uniform < self%crossing%share) drawn = [self%crossing%rise, no_ceiling]
      drawn(1) = drawn(1)*max(1 + scatter, 0.0_wp)
   end function draw

end module pyplume_particle_lift
