!> The particle engine: the random-walk model of VDI 3945 Part 3 over flat ground.
!>
!> A step of length 0 moves nothing and gives the concentrations of that instant.
module pyplume_particle_engine
   use pyplume_atmosphere, only: atmosphere, station_atmosphere
   use pyplume_engine, only: engine_type
   use pyplume_instruction_set, only: avx2, avx512, sse2
   use pyplume_kernels_avx2, only: spread_avx2 => spread_over_cells, walk_avx2 => walk
   use pyplume_kernels_avx512, only: spread_avx512 => spread_over_cells, walk_avx512 => walk
   use pyplume_kernels_plain, only: spread_plain => spread_over_cells, walk_plain => walk
   use pyplume_kernels_sse2, only: random_bits, spread_sse2 => spread_over_cells, uniform_of, &
                                   walk_sse2 => walk
   use pyplume_kinds, only: sp, wp
   use pyplume_mass_balance, only: airborne, balance_entries
   use pyplume_particle_cells, only: new_cell_set
   use pyplume_particle_column, only: extra_terms, main_terms, new_air_column, row_of, tabulate
   use pyplume_particle_ensemble, only: ensemble
   use pyplume_particle_ledger, only: dry, wet
   use pyplume_particle_losses, only: new_loss_rates
   use pyplume_particle_release, only: ensembles, new_footprint, plan_streams
   use pyplume_particle_scene, only: scene
   use pyplume_receptor_tiles, only: lanes
   use pyplume_source_rise, only: new_source_rise, source_rise
   use pyplume_status, only: status_type
   use pyplume_steps, only: step_block
   use pyplume_weather_hour, only: weather_hour
   implicit none(type, external)
   private
   public :: particle_engine

   type, extends(engine_type) :: particle_engine
      private
      type(scene) :: set
      type(station_atmosphere) :: station
      type(source_rise) :: rise
      type(ensemble) :: members(ensembles)
      integer :: steps_done = 0
      logical :: deposits = .false.
      real(wp), allocatable :: variance(:, :, :)  !< Of the last block, as its fields
      !> By receptor and channel, dry and wet [g m-2], [g2 m-4]
      real(wp), allocatable :: deposit(:, :, :), deposit_variance(:, :, :)
   contains
      procedure :: start
      procedure :: advance
      procedure :: report
   end type particle_engine

contains

   subroutine start(self, status)
      class(particle_engine), intent(inout) :: self
      type(status_type), intent(inout) :: status
      integer :: i, channels, kinds, stat

      associate (study => self%study, set => self%set, receptors => size(self%study%receptors%x))
         call study%particles%check(receptors, status)
         call new_source_rise(study%schemes, self%rise, status)
         call status%require(all([study%species%converts_to, &
                                  study%species%part_of] <= size(study%species)), &
                             "a species refers to one that does not exist")
         if (status%failed()) return
         set%cells = new_cell_set(study)
         allocate (set%footprints(size(study%sources)))
         do i = 1, size(study%sources)
            set%footprints(i) = new_footprint(study%sources(i))
         end do
         self%deposits = any(study%species%removal%deposits())
         channels = study%group_count*size(study%species)
         kinds = merge(2, 0, self%deposits)
         allocate (self%deposit(receptors, channels, kinds), &
                   self%deposit_variance(receptors, channels, kinds), source=0.0_wp, stat=stat)
         do i = 1, ensembles
            associate (member => self%members(i))
               member%key = random_bits(nint(study%particles%seed), i)
               member%books%key = random_bits(member%key, 0)
               allocate (member%balance(balance_entries, size(study%species)), source=0.0_wp)
               allocate (member%resting(0), member%resting_mass(size(study%species), 0))
               allocate (member%books%amounts(channels))
               if (stat == 0) allocate (member%books%deposit(receptors + lanes, channels, kinds), &
                                        stat=stat)
            end associate
         end do
         call status%check_allocation(stat, "the deposition")
      end associate
      call choose_kernels(self%set, self%instruction_set)
   end subroutine start

   subroutine choose_kernels(set, instruction_set)
      type(scene), intent(inout) :: set
      integer, intent(in) :: instruction_set

      select case (instruction_set)
      case (avx512)
         set%walk => walk_avx512
         set%spread_over_cells => spread_avx512
      case (avx2)
         set%walk => walk_avx2
         set%spread_over_cells => spread_avx2
      case (sse2)
         set%walk => walk_sse2
         set%spread_over_cells => spread_sse2
      case default
         set%walk => walk_plain
         set%spread_over_cells => spread_plain
      end select
   end subroutine choose_kernels

   subroutine advance(self, steps, fields, status)
      class(particle_engine), intent(inout) :: self
      type(step_block), intent(in) :: steps
      real(wp), contiguous, intent(out) :: fields(:, :, :, :)
      type(status_type), intent(inout) :: status
      integer :: step, i

      call status%require(steps%duration > 0 &
                          .or. (steps%duration == 0 .and. size(steps%active) == 1), &
                          "steps must have a length, or be a single instant")
      call status%require(all(pack(steps%weather%roughness, steps%active) > 0), &
                          "particles need the roughness in every step")
      call make_room(self, size(steps%active), status)
      if (status%failed()) return
      self%station%hours = steps%weather
      self%set%duration = steps%duration

      !$omp parallel do num_threads(self%threads) default(shared) schedule(dynamic)
      do step = 1, size(steps%active)
         if (steps%active(step)) call set_step(self, self%station, steps, step)
      end do
      call set_limits(self)
      ! Each ensemble is one thread's work, and they are added in order.
      !$omp parallel num_threads(self%threads) default(shared) private(i, step)
      !$omp do schedule(dynamic)
      do i = 1, ensembles
         self%members(i)%books%dose = 0
         self%members(i)%books%deposit = 0
         call self%members(i)%advance(self%study, self%set)
      end do
      !$omp do
      do step = 1, size(steps%active)
         call gather_doses(self, step, fields(:, :, :, step))
      end do
      !$omp end parallel
      call gather_deposits(self)
      do step = 1, size(steps%active)
         if (.not. steps%active(step)) cycle
         associate (streams => self%set%steps(step)%streams)
            do i = 1, size(streams)
               if (.not. streams(i)%refused) cycle
               self%refused_steps(streams(i)%source) = self%refused_steps(streams(i)%source) + 1
            end do
         end associate
      end do
      self%steps_done = self%steps_done + size(steps%active)
   end subroutine advance

   subroutine make_room(self, steps, status)
      type(particle_engine), intent(inout) :: self
      integer, intent(in) :: steps
      type(status_type), intent(inout) :: status
      integer :: i, stat

      associate (set => self%set, receptors => size(self%deposit, 1), &
                 channels => size(self%deposit, 2))
         if (allocated(set%steps)) then
            set%steps%active = .false.
            if (size(set%steps) == steps) return
            deallocate (set%steps, set%main, set%extra, self%variance)
         end if
         set%rows = row_of(real(maxval(self%study%particles%levels), sp))
         allocate (set%steps(steps), set%main(main_terms, set%rows, steps), &
                   set%extra(extra_terms, set%rows, steps), &
                   self%variance(receptors, channels, steps), &
                   stat=stat)
         do i = 1, ensembles
            associate (books => self%members(i)%books)
               if (allocated(books%dose)) deallocate (books%dose)
               if (stat == 0) allocate (books%dose(receptors + lanes, channels, steps), stat=stat)
            end associate
         end do
      end associate
      call status%check_allocation(stat, "a block's doses")
   end subroutine make_room

   subroutine set_step(self, sky, steps, step)
      type(particle_engine), intent(inout) :: self
      class(atmosphere), intent(in) :: sky
      type(step_block), intent(in) :: steps
      integer, intent(in) :: step
      real(wp), parameter :: fewest_moves = 4, shortest = 0.05_wp  ! In a step; [s]
      type(weather_hour) :: hour

      associate (set => self%set, now => self%set%steps(step), study => self%study)
         hour = sky%hour_in(step, sky%column_at(set%cells%centre(1), set%cells%centre(2)))
         ! A calm has no direction, and one direction for all would make a lobe in the means.
         if (hour%wind_speed == 0 .and. .not. allocated(study%particles%profiles)) then
            hour%wind_direction = 360*uniform_of(random_bits(0, self%steps_done + step))
         end if
         now%active = .true.
         now%air = new_air_column(study%particles, hour, set%cells%sampled, set%cells%smallest, &
                                  max(steps%duration/fewest_moves, shortest))
         call tabulate(now%air, set%main(:, :, step), set%extra(:, :, step))
         now%losses = new_loss_rates(study, now%air)
         call plan_streams(study, self%rise, now%air, steps%rate(:, :, step), &
                           steps%outlet(:, step), &
                           steps%duration, step, now%streams)
      end associate
   end subroutine set_step

   pure subroutine set_limits(self)
      type(particle_engine), intent(inout) :: self
      real(sp) :: levels(size(self%study%particles%levels))

      levels = real(self%study%particles%levels, sp)
      associate (limits => self%set%limits, sampled => self%set%cells%sampled, &
                 settings => self%study%particles, steps => self%set%steps)
         limits%duration = real(self%set%duration, sp)
         limits%top = levels(size(levels))
         limits%half_size = merge(1e18_sp, real(self%set%cells%half_size, sp), settings%periodic)
         if (settings%reflecting_top) limits%mirror = limits%top
         limits%sampled_below = merge(levels(2), 0.0_sp, sampled(1))
         limits%sampled_from = minval(levels(2:size(sampled)), mask=sampled(2:))
         limits%sampled_to = maxval(levels(3:), mask=sampled(2:))
         ! Rain takes from a particle at every height.
         if (any(steps%active .and. steps%losses%rains)) limits%sampled_below = huge(1.0_sp)
      end associate
   end subroutine set_limits

   pure subroutine gather_doses(self, step, field)
      type(particle_engine), intent(inout) :: self
      integer, intent(in) :: step
      real(wp), intent(out) :: field(size(self%variance, 1), size(self%variance, 2))
      real(wp) :: time
      integer :: channel, i

      time = merge(self%set%duration, 1.0_wp, self%set%duration > 0)
      field = 0
      self%variance(:, :, step) = 0
      do channel = 1, size(field, 2)
         do i = 1, ensembles
            call add_member(self%members(i)%books%dose(:, channel, step), field(:, channel), &
                            self%variance(:, channel, step))
         end do
         call to_mean(1/(time*self%set%cells%area*self%set%cells%depth), field(:, channel), &
                      self%variance(:, channel, step))
      end do
   end subroutine gather_doses

   pure subroutine gather_deposits(self)
      type(particle_engine), intent(inout) :: self
      real(wp), allocatable :: mean(:), variance(:)
      integer :: kind, channel, i

      allocate (mean(size(self%deposit, 1)), variance(size(self%deposit, 1)))
      do kind = 1, size(self%deposit, 3)
         do channel = 1, size(self%deposit, 2)
            mean = 0
            variance = 0
            do i = 1, ensembles
               call add_member(self%members(i)%books%deposit(:, channel, kind), mean, variance)
            end do
            call to_mean(1/self%set%cells%area, mean, variance)
            self%deposit(:, channel, kind) = self%deposit(:, channel, kind) + mean
            self%deposit_variance(:, channel, kind) = self%deposit_variance(:, channel, kind) &
                                                      + variance
         end do
      end do
   end subroutine gather_deposits

   pure subroutine add_member(values, total, squares)
      real(sp), contiguous, intent(in) :: values(:)
      real(wp), contiguous, intent(inout) :: total(:), squares(:)

      total = total + values(:size(total))
      squares = squares + real(values(:size(total)), wp)**2
   end subroutine add_member

   !> Turn the ensembles' sum and sum of squares into their scaled mean and its variance.
   pure elemental subroutine to_mean(scale, total, squares)
      real(wp), intent(in) :: scale
      real(wp), intent(inout) :: total, squares

      squares = scale**2*max(ensembles*squares - total**2, 0.0_wp) &
                *(1.0_wp/(ensembles**2*(ensembles - 1)))
      total = scale*total*(1.0_wp/ensembles)
   end subroutine to_mean

   !> "mass_balance" by entry and species [g]; "variance" of the last block's fields; and, if any
   !> species deposits, "dry_deposit" and "wet_deposit" by receptor, group and species [g m-2], each
   !> with its "_variance".
   pure subroutine report(self, name, values)
      class(particle_engine), intent(in) :: self
      character(len=*), intent(in) :: name
      real(wp), allocatable, intent(out) :: values(:)
      real(wp) :: balance(balance_entries, size(self%study%species))
      integer :: i

      select case (name)
      case ("mass_balance")
         balance = 0
         do i = 1, ensembles
            associate (member => self%members(i))
               balance = balance + member%balance
               balance(airborne, :) = balance(airborne, :) &
                                      + sum(member%resting_mass(:, :member%count), dim=2)
            end associate
         end do
         values = [balance/ensembles]
      case ("variance")
         if (allocated(self%variance)) values = reshape(self%variance, [size(self%variance)])
      case ("dry_deposit", "wet_deposit")
         if (self%deposits) values = [self%deposit(:, :, merge(dry, wet, name(:3) == "dry"))]
      case ("dry_deposit_variance", "wet_deposit_variance")
         if (self%deposits) values = [self%deposit_variance(:, :, &
                                                            merge(dry, wet, name(:3) == "dry"))]
      case default
      end select
   end subroutine report

end module pyplume_particle_engine
