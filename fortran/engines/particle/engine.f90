!> The particle engine: the random-walk model of VDI 3945 Part 3, in one station's weather or in
!> a wind field.
!>
!> A step of length 0 moves nothing and gives the concentrations of that instant.
module pyplume_particle_engine
   use pyplume_engine, only: engine_type
   use pyplume_kernels_sse2, only: random_bits
   use pyplume_kinds, only: sp, wp
   use pyplume_mass_balance, only: airborne, balance_entries
   use pyplume_packed_state, only: packed_state
   use pyplume_particle_cells, only: new_cell_set
   use pyplume_particle_column, only: extra_terms, main_terms, row_of
   use pyplume_particle_ensemble, only: ensemble
   use pyplume_particle_kernels, only: choose_kernels
   use pyplume_particle_layout, only: new_column_layout
   use pyplume_particle_ledger, only: dry, wet
   use pyplume_particle_release, only: ensembles, new_footprint
   use pyplume_particle_scene, only: scene
   use pyplume_particle_staging, only: set_limits, stage_field, stage_station
   use pyplume_particle_state, only: keep_ensembles
   use pyplume_receptor_tiles, only: lanes
   use pyplume_source_rise, only: new_source_rise, source_rise
   use pyplume_status, only: status_type
   use pyplume_steps, only: step_block
   implicit none(type, external)
   private
   public :: particle_engine

   type, extends(engine_type) :: particle_engine
      private
      type(scene) :: set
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
      procedure :: keep_state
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
         call status%require(.not. (study%particles%periodic .and. allocated(study%grid)), &
                             "a wind field cannot be periodic")
         if (status%failed()) return
         self%steps_done = nint(study%particles%steps_before)
         set%cells = new_cell_set(study)
         set%layout = new_column_layout(study, set%cells)
         if (allocated(study%grid)) then
            allocate (set%lattice)
            call set%lattice%make(study%grid, set%cells%centre, size(set%layout%heights), status)
         end if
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
                                        source=0.0_sp, stat=stat)
            end associate
         end do
         call status%check_allocation(stat, "the deposition")
      end associate
      call choose_kernels(self%set, self%instruction_set)
   end subroutine start

   subroutine advance(self, steps, fields, status)
      class(particle_engine), intent(inout) :: self
      type(step_block), intent(in) :: steps
      real(wp), contiguous, intent(out) :: fields(:, :, :, :)
      type(status_type), intent(inout) :: status
      integer :: step

      call status%require(steps%duration > 0 &
                          .or. (steps%duration == 0 .and. size(steps%active) == 1), &
                          "steps must have a length, or be a single instant")
      if (.not. allocated(self%study%grid)) then
         call status%require(all(pack(steps%weather%roughness, steps%active) > 0), &
                             "particles need the roughness in every step")
      end if
      call make_room(self, size(steps%active), status)
      if (status%failed()) return
      self%set%duration = steps%duration
      if (allocated(self%study%grid)) then
         call advance_in_field(self, steps, fields)
      else
         self%set%steps%active = steps%active
         !$omp parallel do num_threads(self%threads) default(shared) schedule(dynamic)
         do step = 1, size(steps%active)
            if (.not. steps%active(step)) cycle
            call stage_station(self%set, self%study, self%rise, steps, step, self%steps_done)
         end do
         call play_scene(self, 0, fields)
      end if
      self%steps_done = self%steps_done + size(steps%active)
   end subroutine advance

   subroutine advance_in_field(self, steps, fields)
      type(particle_engine), target, intent(inout) :: self
      type(step_block), target, intent(in) :: steps
      real(wp), contiguous, intent(inout) :: fields(:, :, :, :)
      integer :: step

      do step = 1, size(steps%active)
         self%set%steps%active = steps%active(step)
         if (steps%active(step)) then
            call stage_field(self%set, self%study, self%rise, steps, step, self%threads)
         end if
         call play_scene(self, step - 1, fields)
      end do
   end subroutine advance_in_field

   !> Take the particles through the steps that are staged.
   subroutine play_scene(self, before, fields)
      type(particle_engine), intent(inout) :: self
      integer, intent(in) :: before  !< The steps of the block before them
      real(wp), contiguous, intent(inout) :: fields(:, :, :, :)
      real(wp), allocatable :: scale(:)
      integer :: step, i

      call set_limits(self%set, self%study)
      scale = 1/(merge(self%set%duration, 1.0_wp, self%set%duration > 0)*self%set%cells%area &
                 *self%set%cells%depth)
      ! Each ensemble is one thread's work, and they are added in order.
      !$omp parallel num_threads(self%threads) default(shared) private(i, step)
      !$omp do schedule(dynamic)
      do i = 1, ensembles
         call self%members(i)%advance(self%study, self%set)
      end do
      !$omp do
      do step = 1, size(self%set%steps)
         call gather_doses(self%set, self%members, step, scale, fields(:, :, :, before + step), &
                           self%variance(:, :, before + step))
      end do
      !$omp end parallel
      call gather_deposits(self)
      do step = 1, size(self%set%steps)
         if (.not. self%set%steps(step)%active) cycle
         associate (streams => self%set%steps(step)%streams)
            do i = 1, size(streams)
               if (.not. streams(i)%lift%refused) cycle
               self%refused_steps(streams(i)%source) = self%refused_steps(streams(i)%source) + 1
            end do
         end associate
      end do
   end subroutine play_scene

   subroutine make_room(self, steps, status)
      type(particle_engine), intent(inout) :: self
      integer, intent(in) :: steps  !< In the block
      type(status_type), intent(inout) :: status
      integer :: staged, i, stat

      associate (set => self%set, receptors => size(self%deposit, 1), &
                 channels => size(self%deposit, 2))
         if (allocated(set%steps)) then
            if (size(self%variance, 3) == steps) return
            deallocate (set%steps, set%main, set%extra, self%variance)
         end if
         staged = merge(1, steps, allocated(set%lattice))
         set%rows = row_of(real(maxval(self%study%particles%levels), sp))
         allocate (set%steps(staged), set%main(main_terms, set%rows, staged), &
                   set%extra(extra_terms, set%rows, staged), &
                   self%variance(receptors, channels, steps), stat=stat)
         do i = 1, ensembles
            associate (books => self%members(i)%books)
               if (allocated(books%dose)) deallocate (books%dose)
               if (stat == 0) allocate (books%dose(receptors + lanes, channels, staged), &
                                        source=0.0_sp, stat=stat)
            end associate
         end do
      end associate
      call status%check_allocation(stat, "a block's doses")
   end subroutine make_room

   pure subroutine gather_doses(set, members, step, scale, field, variance)
      type(scene), intent(in) :: set
      type(ensemble), intent(inout) :: members(:)  !< Their doses in the step are cleared
      integer, intent(in) :: step
      real(wp), contiguous, intent(in) :: scale(:)  !< One over each cell's volume and the time
      real(wp), contiguous, intent(out) :: variance(:, :)  !< By receptor and channel
      real(wp), intent(out) :: field(size(variance, 1), size(variance, 2))
      integer :: channel, i

      do channel = 1, size(field, 2)
         field(:, channel) = 0
         variance(:, channel) = 0
         do i = 1, size(members)
            call set%take_member(size(scale), members(i)%books%dose(:, channel, step), &
                                 field(:, channel), variance(:, channel))
         end do
         call set%to_mean(size(scale), ensembles, scale, field(:, channel), variance(:, channel))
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
               call self%set%take_member(size(mean), &
                                         self%members(i)%books%deposit(:, channel, kind), mean, &
                                         variance)
            end do
            call self%set%to_mean(size(mean), ensembles, 1/self%set%cells%area, mean, variance)
            self%deposit(:, channel, kind) = self%deposit(:, channel, kind) + mean
            self%deposit_variance(:, channel, kind) = self%deposit_variance(:, channel, kind) &
                                                      + variance
         end do
      end do
   end subroutine gather_deposits

   subroutine keep_state(self, state)
      class(particle_engine), intent(inout) :: self
      type(packed_state), intent(inout) :: state

      call keep_ensembles(self%members, state)
      call state%keep(self%steps_done)
      call state%keep(self%deposit)
      call state%keep(self%deposit_variance)
   end subroutine keep_state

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
      case ("particle_steps")
         values = [sum(self%members%steps_walked)]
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
