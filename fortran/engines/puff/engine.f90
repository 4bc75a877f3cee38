!> The puff engine: emissions drift and grow from step to step, through calms and changing winds.
!>
!> A step of length 0 moves nothing and gives the concentrations of that instant.
module pyplume_puff_engine
   use pyplume_atmosphere, only: atmosphere, station_atmosphere
   use pyplume_engine, only: engine_type
   use pyplume_gridded_atmosphere, only: gridded_atmosphere
   use pyplume_instruction_set, only: avx2, avx512, sse2
   use pyplume_kernels_avx2, only: add_sweeps_avx2 => add_sweeps
   use pyplume_kernels_avx512, only: add_sweeps_avx512 => add_sweeps
   use pyplume_kernels_plain, only: add_sweeps_plain => add_sweeps
   use pyplume_kernels_sse2, only: add_sweeps_sse2 => add_sweeps
   use pyplume_kinds, only: is_set, wp
   use pyplume_mass_balance, only: airborne, balance_entries
   use pyplume_packed_state, only: packed_state
   use pyplume_puff_growth, only: new_growth_rules
   use pyplume_puff_motion, only: mover
   use pyplume_puff_rules, only: chopped_ground, flat_ground, plume_path, puff_rules
   use pyplume_puff_state, only: keep_trails
   use pyplume_puff_trail, only: trail
   use pyplume_receptor_tiles, only: lanes, new_receptor_patches, receptor_patch
   use pyplume_roughened_sigmas, only: roughen
   use pyplume_schemes, only: schemes_type
   use pyplume_sigma_curves, only: sigma_curves
   use pyplume_sigma_schemes, only: new_sigma_curves
   use pyplume_source_rise, only: new_source_rise
   use pyplume_status, only: bad_argument, status_type
   use pyplume_steps, only: step_block
   use pyplume_sweep, only: sweep_record
   use pyplume_wind_profile, only: new_wind_profile
   implicit none(type, external)
   private
   public :: puff_engine

   !> Sources are taken so many at a time, which bounds the memory for their sweeps.
   integer, parameter :: sources_at_once = 32

   !> And a block's steps in so many runs, so that even one source's puffs can be moved by one
   !> thread while the others sample the run before.
   integer, parameter :: runs_in_block = 8

   type, extends(engine_type) :: puff_engine
      private
      type(puff_rules) :: rules
      type(station_atmosphere) :: station
      type(trail), allocatable :: trails(:)  !< By source
      type(sweep_record), allocatable :: records(:, :)  !< By source among those in hand, and run
      type(receptor_patch), allocatable :: patches(:)
      real(wp), allocatable :: deposit(:, :, :, :)  !< By receptor, group, species; dry, wet [g m-2]
      procedure(add_sweeps_plain), pointer, nopass :: add_sweeps => null()
   contains
      procedure :: start
      procedure :: advance
      procedure :: report
      procedure :: keep_state
   end type puff_engine

contains

   subroutine start(self, status)
      class(puff_engine), intent(inout) :: self
      type(status_type), intent(inout) :: status
      integer :: i, stat

      call self%study%puff%check(status)
      call make_rules(self, status)
      call new_wind_profile(self%study%schemes%wind_profile, self%station%profile, status)
      call new_receptor_patches(self%study%receptors, self%patches, status)
      associate (study => self%study, species => size(self%study%species))
         allocate (self%trails(size(study%sources)), &
                   self%records(min(size(study%sources), sources_at_once), runs_in_block), &
                   stat=stat)
         if (stat == 0) allocate (self%deposit(size(study%receptors%x), &
                                               study%group_count, species, &
                                               merge(2, 0, self%rules%deposits)), &
                                  source=0.0_wp, stat=stat)
         call status%check_allocation(stat, "the puffs")
         if (status%failed()) return
         do i = 1, size(self%trails)
            call self%trails(i)%begin(species)
         end do
      end associate
      select case (self%instruction_set)
      case (avx512)
         self%add_sweeps => add_sweeps_avx512
      case (avx2)
         self%add_sweeps => add_sweeps_avx2
      case (sse2)
         self%add_sweeps => add_sweeps_sse2
      case default
         self%add_sweeps => add_sweeps_plain
      end select
   end subroutine start

   subroutine make_rules(self, status)
      type(puff_engine), intent(inout) :: self
      type(status_type), intent(inout) :: status
      class(sigma_curves), allocatable :: curves
      type(schemes_type) :: town
      integer :: i

      associate (study => self%study, rules => self%rules)
         call new_sigma_curves(study%schemes, curves, status)
         call new_source_rise(study%schemes, rules%rise, status)
         if (status%failed()) return
         if (study%puff%roughness > 0) call roughen(curves, study%puff%roughness)
         call new_growth_rules(study%puff, curves, rules%growth, status)
         rules%gridded = allocated(study%grid)
         rules%profiles = rules%growth%in_profiles()
         rules%large_eddies = study%schemes%lateral_growth == "large_eddies"
         do i = 1, merge(size(study%sources), 0, rules%profiles)
            call status%require(.not. allocated(study%sources(i)%building_height), &
                                "puffs in profiles have no building wakes")
         end do
         if (rules%gridded) then
            if (any(rules%growth%is_urban(study%grid%land_use))) then
               town%sigma = "mcelroy_pooler"
               call new_sigma_curves(town, curves, status)
               if (status%failed()) return
               if (study%puff%roughness > 0) call roughen(curves, study%puff%roughness)
               call rules%growth%add_urban_curves(curves, status)
            end if
         end if
         select case (study%schemes%terrain)
         case ("flat")
            rules%terrain = flat_ground
         case ("simple")
            rules%terrain = chopped_ground
         case ("plume_path")
            rules%terrain = plume_path
         case default
            call status%fail(bad_argument, "puffs have no terrain scheme "//study%schemes%terrain)
         end select
         rules%separate_puffs = study%puff%slugs == "none"
         rules%all_slugs = study%puff%slugs == "all"
         rules%deposits = any(study%species%removal%deposits())
         rules%reacts = any(study%chemistry%species > 0)
         rules%loses = rules%deposits .or. rules%reacts .or. any(study%species%decay_rate > 0)
         rules%raised_receptors = any(study%receptors%height > 0)
         call status%require(all(study%chemistry%species <= size(study%species)), &
                             "the chemistry names a species that does not exist")
      end associate
      call survey_lines(self, status)
   end subroutine make_rules

   !> Find what the buoyant lines have in common.
   subroutine survey_lines(self, status)
      type(puff_engine), intent(inout) :: self
      type(status_type), intent(inout) :: status
      integer :: i

      associate (group => self%study%puff%lines, rules => self%rules)
         group%count = count(self%study%sources%buoyant_line)
         if (group%count == 0) return
         call status%require(min(group%length, group%building_width, group%buoyancy) > 0, &
                             "buoyant lines need a length, a building width and a buoyancy")
         allocate (rules%line_corners(2, 0))
         do i = 1, size(self%study%sources)
            if (.not. self%study%sources(i)%buoyant_line) cycle
            associate (x => self%study%sources(i)%outline(1)%x, &
                       y => self%study%sources(i)%outline(1)%y)
               rules%line_corners = reshape([rules%line_corners, x(1), y(1), &
                                             x(2), y(2), x(3), y(3), &
                                             x(4), y(4)], [2, size(rules%line_corners, 2) + 4])
               rules%line_direction = [x(2) - x(1), y(2) - y(1)]/hypot(x(2) - x(1), y(2) - y(1))
               group%vent_width = hypot(x(4) - x(1), y(4) - y(1))
            end associate
         end do
      end associate
   end subroutine survey_lines

   subroutine advance(self, steps, fields, status)
      class(puff_engine), intent(inout) :: self
      type(step_block), intent(in) :: steps
      real(wp), contiguous, intent(out) :: fields(:, :, :, :)
      type(status_type), intent(inout) :: status

      call check_weather(self, steps, status)
      if (status%failed()) return
      if (self%rules%gridded .and. any(steps%active)) then
         call advance_in_field(self, steps, fields, status)
      else
         self%station%hours = steps%weather
         call self%station%take_towers(steps%tower)
         call advance_under(self, self%station, steps, fields, status)
      end if
   end subroutine advance

   subroutine advance_in_field(self, steps, fields, status)
      type(puff_engine), target, intent(inout) :: self
      type(step_block), target, intent(in) :: steps
      real(wp), contiguous, intent(out) :: fields(:, :, :, :)
      type(status_type), intent(inout) :: status
      type(gridded_atmosphere) :: sky

      sky%grid => self%study%grid
      sky%field => steps%field
      sky%hours => steps%weather
      call sky%take_towers(steps%tower)
      call advance_under(self, sky, steps, fields, status)
   end subroutine advance_in_field

   subroutine advance_under(self, sky, steps, fields, status)
      type(puff_engine), target, intent(inout) :: self
      class(atmosphere), target, intent(in) :: sky
      type(step_block), intent(in) :: steps
      real(wp), contiguous, intent(out) :: fields(:, :, :, :)
      type(status_type), intent(inout) :: status
      real(wp), allocatable :: totals(:, :, :, :, :)
      integer :: before, last, runs, run, first_step, last_step, source, step, patch, stat, part

      ! By slot of a patch and channel, for each patch and step
      allocate (totals(lanes*maxval(self%patches%tile_count), size(fields, 2)*size(fields, 3), &
                       1 + size(self%deposit, 4), size(self%patches), size(fields, 4)), stat=stat)
      call status%check_allocation(stat, "a block's fields")
      if (status%failed()) return

      ! Each value is one thread's sum over the sources in order, whatever the number of threads.
      !$omp parallel num_threads(self%threads) default(shared) &
      !$omp private(before, last, runs, run, first_step, last_step, source, step, patch, part)
      runs = min(runs_in_block, size(fields, 4))
      do before = 0, size(self%trails) - 1, sources_at_once
         last = min(before + sources_at_once, size(self%trails))
         !$omp single
         do run = 1, runs
            first_step = size(fields, 4)*(run - 1)/runs + 1
            last_step = size(fields, 4)*run/runs
            !$omp taskgroup
            do source = before + 1, last
               !$omp task default(shared) firstprivate(before, run, source, first_step, last_step)
               call advance_trail(self, sky, source, self%records(source - before, run), steps, &
                                  first_step, last_step)
               !$omp end task
            end do
            !$omp end taskgroup
            do step = first_step, last_step
               do patch = 1, size(self%patches)
                  !$omp task default(shared) firstprivate(before, last, run, step, patch)
                  call sample(self, before, self%records(:last - before, run), step, &
                              self%patches(patch), totals(:, :, :, patch, step))
                  if (last == size(self%trails)) then
                     call store(self%patches(patch), totals(:, :, 1, patch, step), &
                                fields(:, :, :, step))
                  end if
                  !$omp end task
               end do
            end do
         end do
         !$omp end single
      end do
      !$omp do collapse(2)
      do part = 1, size(self%deposit, 4)
         do patch = 1, size(self%patches)
            call add_deposit(self%patches(patch), totals(:, :, 1 + part, patch, :), &
                             steps%duration, &
                             self%deposit(:, :, :, part))
         end do
      end do
      !$omp end parallel
      self%refused_steps = self%trails%refused_rises
   end subroutine advance_under

   pure subroutine check_weather(self, steps, status)
      type(puff_engine), intent(in) :: self
      type(step_block), intent(in) :: steps
      type(status_type), intent(inout) :: status
      integer :: i

      call status%require(steps%duration >= 0, "a step's duration must be at least 0")
      do i = 1, size(steps%active)
         if (.not. steps%active(i)) cycle
         associate (hour => steps%weather(i))
            if (any(self%study%species%removal%uses_resistances())) then
               call status%require(hour%roughness > 0 .and. hour%friction_velocity >= 0, &
                                   "dry deposition needs the roughness and u* in every step")
            end if
            if (self%rules%growth%needs_scales()) then
               call status%require(all(is_set([hour%friction_velocity, hour%obukhov_length])), &
                                   "this dispersion needs u* and L in every step")
            end if
            if (self%rules%profiles .and. .not. self%rules%gridded) then
               call status%require(hour%roughness > 0, "profiles need the roughness in every step")
            end if
            if (self%rules%reacts) then
               call status%require(all([hour%solar_radiation, hour%relative_humidity, hour%ozone, &
                                        hour%ammonia] >= 0), &
                                   "chemistry needs sunshine, humidity, ozone and ammonia")
            end if
         end associate
      end do
   end subroutine check_weather

   subroutine advance_trail(self, sky, source, record, steps, first, last)
      type(puff_engine), target, intent(inout) :: self
      class(atmosphere), target, intent(in) :: sky
      integer, intent(in) :: source, first, last  !< And its steps
      type(sweep_record), target, intent(inout) :: record
      type(step_block), intent(in) :: steps
      type(mover) :: work

      work%study => self%study
      work%rules => self%rules
      work%sky => sky
      work%record => record
      work%source = source
      call self%trails(source)%advance(work, steps, first, last)
   end subroutine advance_trail

   !> Add the sweeps of the sources that follow `before`.
   subroutine sample(self, before, records, step, patch, total)
      type(puff_engine), intent(in) :: self
      integer, intent(in) :: before, step
      type(sweep_record), intent(in) :: records(:)
      type(receptor_patch), intent(in) :: patch
      real(wp), contiguous, target, intent(inout) :: total(:, :, :)
      real(wp), contiguous, pointer :: by_tile(:, :, :, :, :)
      integer, allocatable :: groups(:)
      integer :: source

      if (before == 0) total = 0
      by_tile(1:lanes, 1:size(total, 1)/lanes, 1:self%study%group_count, &
              1:size(self%study%species), 1:size(total, 3)) => total
      do source = before + 1, before + size(records)
         groups = [1]
         if (allocated(self%study%sources(source)%groups)) then
            groups = [1, self%study%sources(source)%groups]
         end if
         call self%add_sweeps(records(source - before), step, self%rules%growth%tables, &
                              self%study%puff%reach, groups, patch, by_tile)
      end do
   end subroutine sample

   pure subroutine store(patch, total, field)
      type(receptor_patch), intent(in) :: patch
      real(wp), contiguous, intent(in) :: total(:, :)  !< By slot and channel
      real(wp), contiguous, intent(inout) :: field(:, :, :)  !< By receptor, group and species
      integer :: group, species

      do species = 1, size(field, 3)
         do group = 1, size(field, 2)
            call patch%store(total(:, group + size(field, 2)*(species - 1)), &
                             field(:, group, species))
         end do
      end do
   end subroutine store

   pure subroutine add_deposit(patch, flux, duration, deposit)
      type(receptor_patch), intent(in) :: patch
      real(wp), intent(in) :: flux(:, :, :)  !< By slot, channel and step [g m-2 s-1]
      real(wp), intent(in) :: duration
      real(wp), intent(inout) :: deposit(:, :, :)
      integer :: group, species, channel, step

      do step = 1, size(flux, 3)
         do species = 1, size(deposit, 3)
            do group = 1, size(deposit, 2)
               channel = group + size(deposit, 2)*(species - 1)
               associate (field => deposit(:, group, species))
                  field(patch%receptor) = field(patch%receptor) &
                                          + duration*flux(patch%slot, channel, step)
               end associate
            end do
         end do
      end do
   end subroutine add_deposit

   subroutine keep_state(self, state)
      class(puff_engine), intent(inout) :: self
      type(packed_state), intent(inout) :: state

      call keep_trails(self%trails, state)
      call state%keep(self%deposit)
   end subroutine keep_state

   !> "mass_balance" by entry and species [g]; and, if any species deposits, "dry_deposit" and
   !> "wet_deposit" by receptor, group and species [g m-2].
   pure subroutine report(self, name, values)
      class(puff_engine), intent(in) :: self
      character(len=*), intent(in) :: name
      real(wp), allocatable, intent(out) :: values(:)
      real(wp) :: balance(balance_entries, size(self%study%species))
      integer :: i

      if (name == "mass_balance") then
         balance = 0
         do i = 1, size(self%trails)
            balance = balance + self%trails(i)%balance
            balance(airborne, :) = balance(airborne, :) + self%trails(i)%airborne_mass()
         end do
         values = [balance]
      else if (self%rules%deposits .and. name == "dry_deposit") then
         values = [self%deposit(:, :, :, 1)]
      else if (self%rules%deposits .and. name == "wet_deposit") then
         values = [self%deposit(:, :, :, 2)]
      end if
   end subroutine report

end module pyplume_puff_engine
