!> Applies the chosen schemes to a source in one step, which gives the puffs that it starts.
module pyplume_puff_birth
   use pyplume_atmosphere, only: atmosphere
   use pyplume_briggs_rise, only: briggs_path, new_briggs_path, spread_per_rise
   use pyplume_building_wake, only: building_sector, find_wake
   use pyplume_buoyant_line_rise, only: line_path, new_line_path
   use pyplume_case, only: case_type
   use pyplume_constants, only: degree, dry_lapse_rate, pi
   use pyplume_fire_rise, only: fire_rise
   use pyplume_geometry, only: cut_into_trapezoids, polygon, variance_across
   use pyplume_kinds, only: is_set, sp, wp
   use pyplume_penetration, only: penetrate, penetration
   use pyplume_profile_table, only: sigma_v
   use pyplume_puff, only: birth, no_lid, puff, rise_knots
   use pyplume_puff_growth, only: growth
   use pyplume_puff_rules, only: local_air, puff_rules
   use pyplume_rise_path, only: exhaust, rise_path
   use pyplume_schulman_scire_rise, only: new_wake_path
   use pyplume_similarity_plume, only: lofting_terms, make_similarity_plume, similarity_plume, &
                                       similarity_spread => spread_per_rise
   use pyplume_source, only: area_kind, outlet_state, source_type, stack_kind
   implicit none(type, external)
   private
   public :: newborn, give_birth

   type :: newborn
      type(puff) :: puff
      type(birth) :: start
      real(wp) :: share = 1  !< Turns the source's rate into this puff's [1, or m2]
      real(wp) :: share_below = 1  !< Of that, under the lid
   end type newborn

   !> What all of a source's puffs meet as they start.
   type :: surroundings
      real(wp) :: flow(2) = [1, 0]  !< The unit vector of the wind
      real(wp) :: wind_speed = 1  !< For the rise, so at least the minimum [m s-1]
      real(wp) :: speed = 1  !< At which the puffs leave [m s-1]
      logical :: strips = .false.  !< Areas are integrated
      real(wp) :: inversion = 0.020_wp  !< dtheta/dz above the mixed layer [K m-1]
   end type surroundings

contains

   subroutine give_birth(study, rules, sky, air, source, outlet, young, refused)
      type(case_type), intent(in) :: study
      type(puff_rules), intent(in) :: rules
      class(atmosphere), intent(in) :: sky
      type(local_air), intent(inout) :: air  !< At the source
      type(source_type), intent(in) :: source
      type(outlet_state), intent(in) :: outlet
      type(newborn), allocatable, intent(out) :: young(:)
      logical, intent(out) :: refused  !< A tower got no rise
      type(surroundings) :: around
      type(newborn) :: model
      class(rise_path), allocatable :: path
      real(wp) :: wind(2)
      integer :: i

      model%puff = puff(source%x, source%y, height=source%height)
      model%puff%variance = max([source%sigma_y, source%sigma_z], study%puff%initial_sigma)**2
      call air%find_wind(rules, sky, model%puff, source%height, wind)
      around%flow = -[sin(air%hour%wind_direction*degree), cos(air%hour%wind_direction*degree)]
      if (any(wind /= 0)) around%flow = wind/norm2(wind)
      around%speed = norm2(wind)
      around%wind_speed = max(norm2(wind), study%schemes%minimum_wind_speed)
      around%strips = .not. (rules%separate_puffs .or. air%calm .or. source%at_once)
      if (rules%profiles) model%start%widening = air%filled%means(sigma_v)/(2*around%wind_speed)
      if (rules%gridded) call read_column(study, sky, source%height, air, around)
      refused = .false.
      if (source%buoyant_line) then
         call bear_line(study, rules, air, around, source, model, young)
      else if (source%kind == area_kind) then
         if (outlet%exit_velocity > 0) call lift_fire(study, air, around, source, outlet, model)
         allocate (young(size(source%outline)), source=model)
         do i = 1, size(young)
            call spread_over(source%outline(i), around, young(i))
            if (.not. source%per_area) young(i)%share = young(i)%share/source%area()
         end do
      else if (rules%profiles) then
         call lift_in_profiles(study, rules, air, around, source, outlet, model, young, refused)
      else
         call rules%rise%path_for(source, outlet, air%hour, around%wind_speed, path)
         refused = path%refused
         call lift_outlet(study, rules, air, around, source, outlet, path, model)
         allocate (young(1), source=model)
      end if
      do i = 1, size(young)
         call place_lid(study, rules, air, young(i))
         if (young(i)%start%wake%acts) call start_in_wake(rules, air, around, young(i))
      end do
   end subroutine give_birth

   !> Give the schemes of rise a wind field's stratification, and its wind at the outlet.
   pure subroutine read_column(study, sky, height, air, around)
      type(case_type), intent(in) :: study
      class(atmosphere), intent(in) :: sky
      real(wp), intent(in) :: height  !< Of the outlet [m]
      type(local_air), intent(inout) :: air
      type(surroundings), intent(inout) :: around
      real(wp), parameter :: weakest = 0.005_wp  ! dtheta/dz [K m-1]
      real(wp) :: gradient

      associate (hour => air%hour)
         gradient = sky%temperature_gradient(air%step, air%column, [height, height])
         if (is_set(gradient)) hour%temperature_gradient = max(gradient, weakest - dry_lapse_rate)
         gradient = sky%temperature_gradient(air%step, air%column, spread(hour%mixing_height, 1, 2))
         if (is_set(gradient)) around%inversion = max(gradient + dry_lapse_rate, weakest)
         if (around%speed < study%schemes%minimum_wind_speed) then
            hour%wind_speed = around%speed
            hour%wind_height = max(height, hour%wind_height)
         end if
      end associate
      air%step = 0  ! The hour is no longer the column's own
   end subroutine read_column

   !> The similarity plume's rise. What crosses the lid is a puff of its own.
   subroutine lift_in_profiles(study, rules, air, around, source, outlet, model, young, refused)
      type(case_type), intent(in) :: study
      type(puff_rules), intent(in) :: rules
      type(local_air), intent(in) :: air
      type(surroundings), intent(in) :: around
      type(source_type), intent(in) :: source
      type(outlet_state), intent(in) :: outlet
      type(newborn), intent(in) :: model
      type(newborn), allocatable, intent(out) :: young(:)
      logical, intent(out) :: refused
      type(similarity_plume) :: plume
      real(wp) :: rise

      associate (layer => air%layers%held(air%slot)%layer, main => 1, upper => 2)
         call make_similarity_plume(study%schemes, rules%rise, source, outlet, air%hour, layer, &
                                    plume)
         refused = plume%path%refused
         allocate (young(merge(upper, main, plume%crossing%share > 0)), source=model)
         young%start%gradual = .true.
         young%start%spread_per_rise = similarity_spread
         young%puff%slumping = plume%slumping*plume%wind_speed**(2/3.0_wp)
         rise = plume%path%final_rise
         if (plume%convective) then
            if (plume%highest_rise < no_lid) rise = plume%highest_rise
            rise = min(rise, layer%lid - plume%start_height)
            young(main)%puff%lofting = lofting_terms(plume, layer)
         end if
         call rise_by(rise, young(main))
         if (plume%convective) young(main)%puff%height = min(young(main)%puff%height, layer%lid)
         if (size(young) == main) return
         young%share = [1 - plume%crossing%share, plume%crossing%share]
         young(upper)%puff%crossed = .true.
         young(upper)%start%spread_per_rise = similarity_spread*plume%crossing%share
         call rise_by(plume%crossing%rise, young(upper))
         if (young(main)%share == 0) young = young(upper:)
      end associate

   contains

      subroutine rise_by(final_rise, one)
         real(wp), intent(in) :: final_rise  !< [m]
         type(newborn), intent(inout) :: one

         if (allocated(plume%tower_path)) then
            plume%tower_path%final_rise = final_rise
            call follow(study, air, around, plume%tower_path, 0.0_wp, one)
            return
         end if
         if (plume%convective .and. source%kind == stack_kind) then
            plume%path%final_rise = final_rise
            plume%path%final_distance = plume%path%distance_to(final_rise)
         end if
         call follow(study, air, around, plume%path, 0.0_wp, one)
      end subroutine rise_by

   end subroutine lift_in_profiles

   subroutine lift_outlet(study, rules, air, around, source, outlet, path, young)
      type(case_type), intent(in) :: study
      type(puff_rules), intent(in) :: rules
      type(local_air), intent(in) :: air
      type(surroundings), intent(in) :: around
      type(source_type), intent(in) :: source
      type(outlet_state), intent(in) :: outlet
      class(rise_path), allocatable, intent(inout) :: path
      type(newborn), intent(inout) :: young
      type(exhaust) :: gas
      type(briggs_path) :: free
      real(wp) :: sigma(2)
      integer :: sector

      young%start%gradual = study%schemes%gradual_rise
      if (study%schemes%buoyancy_spread) young%start%spread_per_rise = spread_per_rise
      if (source%kind == stack_kind) then
         gas = rules%rise%exhaust_of(source, outlet, air%hour, around%wind_speed)
         free = new_briggs_path(gas, air%hour)
         young%puff%buoyancy_flux = free%buoyancy_flux
      end if
      if (allocated(source%building_height) .and. .not. (gas%calm .or. air%calm)) then
         sector = building_sector(atan2(-around%flow(1), -around%flow(2))/degree)
         associate (wake => young%start%wake)
            wake = find_wake(source%building_height(sector), source%building_width(sector), &
                             source%height, free, study%schemes%wide_building == "lower_bound")
            if (wake%dilutes_rise) wake%acts = wake%strength >= 1 - study%puff%wake_top/2
            if (wake%acts) young%start%gradual = .true.
            if (wake%acts .and. wake%dilutes_rise .and. path%final_rise > 0) then
               young%start%spread_per_rise = 0
               deallocate (path)
               sigma = sqrt(variance_in_wake(rules, air, around, young, wake%cavity_end()))
               if (wake%width <= 0) sigma(1) = 0
               allocate (path, source=new_wake_path(free, sigma(1), sigma(2)))
            end if
         end associate
      end if
      call follow(study, air, around, path, 0.0_wp, young)
   end subroutine lift_outlet

   !> The wake's variances at a distance, or those of a point in open air if they are larger [m2].
   pure function variance_in_wake(rules, air, around, young, distance) result(variance)
      type(puff_rules), intent(in) :: rules
      type(local_air), intent(in) :: air
      type(surroundings), intent(in) :: around
      type(newborn), intent(in) :: young
      real(wp), intent(in) :: distance  !< [m]
      real(wp) :: variance(2)
      real(wp), parameter :: point(2) = 0
      type(growth) :: growing

      call rules%growth%adopt(air%hour, air%ground, around%speed, .false., young%puff%height, &
                              point, growing)
      associate (wake => young%start%wake)
         variance = max(rules%growth%variance_after(growing, point, distance/around%speed), &
                        [wake%sigma_y_at(distance), wake%sigma_z_at(distance)]**2)
      end associate
   end function variance_in_wake

   !> Give a puff the size from which it grows to the wake's at the end of the wake.
   pure subroutine start_in_wake(rules, air, around, young)
      type(puff_rules), intent(in) :: rules
      type(local_air), intent(in) :: air
      type(surroundings), intent(in) :: around
      type(newborn), intent(inout) :: young
      type(growth) :: growing

      associate (p => young%puff, length => young%start%wake%wake_end())
         call rules%growth%adopt(air%hour, air%ground, around%speed, .false., p%height, &
                                 variance_in_wake(rules, air, around, young, length), growing)
         growing%offset = max(growing%offset - growing%rate*length/around%speed, 0.0_wp)
         p%variance = rules%growth%variance_after(growing, p%variance, 0.0_wp)
      end associate
   end subroutine start_in_wake

   subroutine lift_fire(study, air, around, source, outlet, young)
      type(case_type), intent(in) :: study
      type(local_air), intent(in) :: air
      type(surroundings), intent(in) :: around
      type(source_type), intent(in) :: source
      type(outlet_state), intent(in) :: outlet
      type(newborn), intent(inout) :: young
      class(rise_path), allocatable :: path
      type(exhaust) :: gas
      type(briggs_path) :: point

      gas = exhaust(source%height, sqrt(4*source%area()/pi), outlet%exit_velocity, &
                    outlet%temperature_in(air%hour%temperature), around%wind_speed)
      point = new_briggs_path(gas, air%hour)
      young%puff%buoyancy_flux = point%buoyancy_flux
      young%start%gradual = study%schemes%gradual_rise
      if (study%schemes%buoyancy_spread) young%start%spread_per_rise = spread_per_rise
      call fire_rise(gas, air%hour, path)
      call follow(study, air, around, path, 0.0_wp, young)
   end subroutine lift_fire

   !> Cut a buoyant line into segments. Each joins the group's plume where it lies, and has only
   !> the rise that is still to come there.
   subroutine bear_line(study, rules, air, around, source, model, young)
      type(case_type), intent(in) :: study
      type(puff_rules), intent(in) :: rules
      type(local_air), intent(in) :: air
      type(surroundings), intent(in) :: around
      type(source_type), intent(in) :: source
      type(newborn), intent(in) :: model
      type(newborn), allocatable, intent(out) :: young(:)
      type(line_path) :: path
      type(polygon) :: piece
      real(wp) :: ends(4), upwind_edge, downwind, extent(2), sigma(2)
      integer :: i, n

      associate (group => study%puff%lines, along => rules%line_direction, flow => around%flow, &
                 x => source%outline(1)%x, y => source%outline(1)%y)
         path = new_line_path(group, air%hour, around%wind_speed, &
                              min(abs(along(1)*flow(2) - along(2)*flow(1)), 1.0_wp))
         upwind_edge = minval(matmul(flow, rules%line_corners))
         n = nint(group%segments)
         allocate (young(n), source=model)
         do i = 1, n  ! The strip's corners run along one side and back along the other
            ends = [i - 1, i, i, i - 1]/real(n, wp)
            piece%x = x([1, 1, 4, 4]) + ends*(x(2) - x(1))
            piece%y = y([1, 1, 4, 4]) + ends*(y(2) - y(1))
            call spread_over(piece, around, young(i))
            if (.not. source%per_area) young(i)%share = young(i)%share/source%area()
            downwind = dot_product(flow, [young(i)%puff%x, young(i)%puff%y]) - upwind_edge
            young(i)%start%gradual = study%schemes%gradual_rise
            call follow(study, air, around, path, downwind, young(i))
            sigma = 0
            if (around%wind_speed > study%schemes%minimum_wind_speed) then
               sigma = sqrt(2/pi)*path%radius*[0.5_wp, 1.0_wp]
            end if
            extent = [young(i)%puff%width, 0.0_wp]
            if (around%strips) extent = 0
            if (.not. around%strips) young(i)%puff%width = 0
            young(i)%puff%variance = max(sigma**2 + extent**2/(8*pi), model%puff%variance)
         end do
      end associate
   end subroutine bear_line

   !> Start a puff over a polygon, with its area as its share.
   pure subroutine spread_over(piece, around, young)
      type(polygon), intent(in) :: piece
      type(surroundings), intent(in) :: around
      type(newborn), intent(inout) :: young
      real(wp), dimension(size(piece%x)) :: downwind, across
      integer :: count

      young%puff%x = sum(piece%x)/size(piece%x)
      young%puff%y = sum(piece%y)/size(piece%y)
      young%share = piece%area()
      associate (dx => piece%x - young%puff%x, dy => piece%y - young%puff%y, flow => around%flow)
         downwind = dx*flow(1) + dy*flow(2)
         across = dx*flow(2) - dy*flow(1)
      end associate
      young%puff%width = maxval(across) - minval(across)
      if (.not. around%strips) return
      young%puff%width = sqrt(12*max(variance_across(downwind, across), 0.0_wp))  ! Of equal spread
      young%start%area = young%share
      young%start%extent = reshape([minval(downwind), maxval(downwind), minval(across), &
                                    maxval(across)], [2, 2])
      allocate (young%start%pieces(size(piece%x)))
      count = 0
      call cut_into_trapezoids(downwind, across, young%start%pieces, count)
      young%start%pieces = young%start%pieces(:count)
   end subroutine spread_over

   !> Tabulate the rise that a path has beyond a distance, as far as the inversion lets it go.
   subroutine follow(study, air, around, path, from, young)
      type(case_type), intent(in) :: study
      type(local_air), intent(in) :: air
      type(surroundings), intent(in) :: around
      class(rise_path), intent(in) :: path
      real(wp), intent(in) :: from  !< [m]
      type(newborn), intent(inout) :: young
      type(penetration) :: inversion
      real(wp) :: lost, rise
      integer :: i

      associate (p => young%puff, start => young%start)
         if (study%puff%partial_penetration .and. p%buoyancy_flux > 0 &
             .and. .not. air%stable) then
            inversion = penetrate(air%hour, p%height, path%final_rise, p%buoyancy_flux, &
                                  around%wind_speed, around%inversion)
            young%share_below = inversion%share_below
            p%top = inversion%top
         end if
         lost = 0
         if (from > 0) lost = path%rise_at(from)
         rise = min(path%final_rise - lost, inversion%most_rise)
         start%start_height = p%height - path%tip_downwash
         p%height = start%start_height + rise
         p%rise_variance = (start%spread_per_rise*rise)**2
         if (start%wake%acts) start%near_distance = start%wake%wake_end()
         if (air%calm .or. rise <= 0 .or. path%final_distance <= from) return
         if (.not. start%gradual .and. start%spread_per_rise == 0) return
         start%rise_distance = path%final_distance - from
         start%near_distance = max(start%near_distance, start%rise_distance)
         start%rise = real(rise, sp)
         do i = 0, rise_knots - 1
            start%rise(i) = real(min(path%rise_at(from + start%rise_distance &
                                                  *(real(i, wp)/rise_knots)**2) - lost, rise), sp)
         end do
      end associate
   end subroutine follow

   pure subroutine place_lid(study, rules, air, young)
      type(case_type), intent(in) :: study
      type(puff_rules), intent(in) :: rules
      type(local_air), intent(in) :: air
      type(newborn), intent(inout) :: young

      associate (p => young%puff)
         p%least_variance = p%variance
         p%lid = air%hour%mixing_height
         if (study%puff%mixed_from_release) then
            p%mixed = .true.
            if (p%height > p%lid) young%share_below = 0
            p%top = max(p%top, p%height + p%sigma_z())
         else if (air%stable .or. (rules%profiles .and. p%height > p%lid)) then
            p%lid = no_lid
         else if (p%height > p%lid) then
            p%aloft = .true.
            young%share_below = 0
         else if (young%share_below == 0) then  ! Tip downwash has kept it under the lid after all
            young%share_below = 1
         end if
         p%straddles = young%share_below < 1 .and. .not. p%aloft
      end associate
   end subroutine place_lid

end module pyplume_puff_birth
