!> Sets the scene for a step: its air, its losses and its streams of particles.
module pyplume_particle_staging
   use pyplume_case, only: case_type
   use pyplume_dry_deposition, only: ground_cover
   use pyplume_gridded_atmosphere, only: gridded_atmosphere
   use pyplume_kernels_sse2, only: random_bits, uniform_of
   use pyplume_kinds, only: sp, wp
   use pyplume_particle_column, only: air_column, new_air_column, tabulate
   use pyplume_particle_lattice, only: new_layer_weights
   use pyplume_particle_lift, only: rise_spread_in
   use pyplume_particle_losses, only: new_loss_rates
   use pyplume_particle_release, only: plan_streams
   use pyplume_particle_scene, only: scene
   use pyplume_particle_similarity, only: surroundings
   use pyplume_source_rise, only: source_rise
   use pyplume_steps, only: step_block
   use pyplume_weather_hour, only: weather_hour
   implicit none(type, external)
   private
   public :: stage_station, stage_field, set_limits

contains

   !> Threads may stage different steps at the same time.
   subroutine stage_station(set, study, rise, steps, step, steps_done)
      type(scene), intent(inout) :: set
      type(case_type), intent(in) :: study
      type(source_rise), intent(in) :: rise
      type(step_block), intent(in) :: steps
      integer, intent(in) :: step, steps_done  !< In this block, and before it
      type(weather_hour) :: hour
      type(surroundings) :: around

      hour = steps%weather(step)
      around = surroundings_in(study, steps, step)
      ! A calm has no direction, and one direction for all would make a lobe in the means.
      if (hour%wind_speed == 0 .and. .not. allocated(study%particles%profiles)) then
         hour%wind_direction = 360*uniform_of(random_bits(0, steps_done + step))
      end if
      associate (now => set%steps(step))
         if (.not. allocated(now%air)) allocate (now%air(1), now%losses(1))
         now%air(1) = new_air_column(study%particles, set%layout, hour, longest_move(steps), around)
         call tabulate(now%air(1), set%main(:, :, step), set%extra(:, :, step))
         now%losses(1) = new_loss_rates(study, study%ground, now%air(1))
         now%convective = any(now%air%convective())
         call plan_streams(study, rise, now%air, steps%rate(:, :, step), steps%outlet(:, step), &
                           steps%duration, now%streams)
      end associate
   end subroutine stage_station

   !> The lattice holds one step, which is then the scene's only one. Its columns are left for the
   !> particles to ask for, but for those whose losses are needed.
   subroutine stage_field(set, study, rise, steps, step, threads)
      type(scene), intent(inout) :: set
      type(case_type), target, intent(in) :: study
      type(source_rise), intent(in) :: rise
      type(step_block), target, intent(in) :: steps
      integer, intent(in) :: step, threads
      integer :: columns, i

      columns = product(set%lattice%counts)
      set%columns%sky = gridded_atmosphere(grid=study%grid, field=steps%field, hours=steps%weather)
      set%columns%weights = new_layer_weights(study%grid, set%layout%heights)
      set%columns%around = surroundings_in(study, steps, step)
      set%columns%step = step
      set%columns%longest_move = longest_move(steps)
      set%columns%claims = spread(0, 1, columns)
      set%columns%filled = set%columns%claims
      associate (now => set%steps(1))
         if (.not. allocated(now%air)) then
            allocate (now%air(size(study%sources)))
            allocate (now%losses(merge(columns, 1, any(study%species%removal%deposits() &
                                                       .or. study%species%converts_to > 0))))
         end if
         !$omp parallel do num_threads(threads) default(shared)
         do i = 1, size(now%losses)
            call stage_column(i)
         end do
         ! Or a particle would take all its time in dry air into the first cell with rain.
         now%losses%ages = any(now%losses%ages)
         do i = 1, size(study%sources)
            now%air(i) = set%columns%air_in(study, set%layout, &
                                            set%columns%sky%column_at(study%sources(i)%x, &
                                                                      study%sources(i)%y))
         end do
         now%convective = any(now%air%convective())
         call plan_streams(study, rise, now%air, steps%rate(:, :, step), steps%outlet(:, step), &
                           steps%duration, now%streams)
      end associate

   contains

      subroutine stage_column(column)
         integer, intent(in) :: column
         type(air_column) :: air
         type(ground_cover) :: ground
         integer :: cell(2)

         air = set%columns%air_in(study, set%layout, column)
         call set%lattice%fill(column, air)
         set%columns%claims(column) = 1
         set%columns%filled(column) = 1
         cell = set%columns%sky%cell_of(column)
         ground = study%ground
         ground%water = any(study%grid%land_use(cell(1), cell(2)) == [50, 51, 52, 53, 54, 55])
         ground%leaf_area_index = study%grid%leaf_area(cell(1), cell(2))
         set%steps(1)%losses(column) = new_loss_rates(study, ground, air)
      end subroutine stage_column

   end subroutine stage_field

   pure type(surroundings) function surroundings_in(study, steps, step) result(around)
      type(case_type), intent(in) :: study
      type(step_block), intent(in) :: steps
      integer, intent(in) :: step

      if (allocated(steps%tower)) around%tower = steps%tower(step)
      around%population = maxval(study%sources%population)  ! All particles share one air
      around%town_roughness = study%schemes%urban_roughness
      around%tower_fades = study%schemes%turbulence_above_tower == "fading"
      around%large_eddies = study%schemes%lateral_growth == "large_eddies"
   end function surroundings_in

   !> [s]
   pure real(wp) function longest_move(steps)
      type(step_block), intent(in) :: steps
      real(wp), parameter :: fewest_moves = 4, shortest = 0.05_wp  ! In a step; [s]

      longest_move = max(steps%duration/fewest_moves, shortest)
   end function longest_move

   pure subroutine set_limits(set, study)
      type(scene), intent(inout) :: set
      type(case_type), intent(in) :: study
      real(sp) :: levels(size(study%particles%levels))
      integer :: step

      levels = real(study%particles%levels, sp)
      associate (limits => set%limits, sampled => set%cells%sampled, settings => study%particles)
         limits%duration = real(set%duration, sp)
         limits%top = levels(size(levels))
         limits%half_size = merge(1e18_sp, real(set%cells%half_size, sp), settings%periodic)
         if (settings%reflecting_top) limits%mirror = limits%top
         if (settings%by_similarity()) limits%rebound = 1
         limits%similarity = settings%by_similarity()
         limits%rise_spread = real(rise_spread_in(study), sp)
         limits%sampled_below = merge(levels(2), 0.0_sp, sampled(1))
         limits%sampled_from = minval(levels(2:size(sampled)), mask=sampled(2:))
         limits%sampled_to = maxval(levels(3:), mask=sampled(2:))
         do step = 1, size(set%steps)
            if (.not. set%steps(step)%active) cycle
            ! Rain takes from a particle at every height.
            if (any(set%steps(step)%losses%rains)) limits%sampled_below = huge(1.0_sp)
         end do
      end associate
   end subroutine set_limits

end module pyplume_particle_staging
