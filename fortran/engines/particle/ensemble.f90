!> One independent ensemble of particles. Each particle is followed through the whole block, and
!> another takes its lane as soon as it is done, so the vectors stay full.
module pyplume_particle_ensemble
   use pyplume_case, only: case_type
   use pyplume_kinds, only: sp, wp
   use pyplume_mass_balance, only: departed, dry_deposited, emitted
   use pyplume_particle_ledger, only: dry, ledger, wet
   use pyplume_particle_losses, only: loss_rates
   use pyplume_particle_release, only: start_particle
   use pyplume_particle_scene, only: scene
   use pyplume_swarm, only: at_x, at_y, at_z, clock, clock_event, exit_event, ground_event, &
                            particle, position_variance, sampled_event, slumping, swarm, &
                            swarm_size, first_draws
   implicit none(type, external)
   private
   public :: ensemble

   !> Each ensemble carries the whole emission, so the result is their mean.
   type :: ensemble
      integer :: key = 0  !< Of its particles' keys
      integer :: born = 0
      real(wp) :: steps_walked = 0  !< By all its particles: the work that benchmarks divide by
      type(ledger) :: books
      real(wp), allocatable :: balance(:, :)  !< By entry and species, but for the airborne [g]
      !> Those that outlived the last block, with their masses by species [g]
      integer :: count = 0
      type(particle), allocatable :: resting(:)
      real(wp), allocatable :: resting_mass(:, :)
   contains
      procedure :: advance
   end type ensemble

   !> Successive doses at about one place, which are spread over the cells as one.
   type :: visit
      integer :: layer = 0
      real(sp) :: time = 0, x = 0, y = 0, variance = 0  !< The time, and sums weighted by it
      real(sp) :: start(2) = 0, radius_square = 0
   end type visit

   !> What the kernel does not need of the particles in its lanes.
   type :: lane_data
      integer :: count = 0
      integer :: source(swarm_size) = 0, step(swarm_size) = 0
      real(sp) :: aged(swarm_size) = 0  !< The clock at which its masses are right [s]
      type(visit) :: visits(swarm_size)
      real(wp), allocatable :: mass(:, :), dose(:, :), lost(:)  !< By species and lane
      real(wp), allocatable :: spent(:, :)  !< The masses at which it is no longer followed [g]
      logical, allocatable :: ready(:)  !< The cells of a field that are known to be filled
   end type lane_data

contains

   subroutine advance(self, study, set)
      class(ensemble), intent(inout) :: self
      type(case_type), intent(in) :: study
      type(scene), intent(inout) :: set
      type(particle), allocatable :: waiting(:)
      real(wp), allocatable :: waiting_mass(:, :), mass(:)
      type(swarm) :: bodies
      type(lane_data) :: lanes
      type(particle) :: p
      type(first_draws) :: draws
      integer :: i, step, k, row

      if (allocated(set%lattice)) lanes%ready = spread(.false., 1, product(set%lattice%counts))
      allocate (lanes%mass(size(study%species), swarm_size), &
                lanes%dose(size(study%species), swarm_size), lanes%lost(size(study%species)), &
                lanes%spent(size(study%species), swarm_size), source=0.0_wp)
      waiting = self%resting(:self%count)
      waiting_mass = self%resting_mass(:, :self%count)
      self%count = 0
      do i = 1, size(waiting)
         call admit(waiting(i), waiting_mass(:, i), 1)
      end do
      do step = 1, size(set%steps)
         if (.not. set%steps(step)%active) cycle
         do k = 1, size(set%steps(step)%streams)
            associate (from => set%steps(step)%streams(k), air => set%steps(step)%air)
               self%balance(emitted, :) = self%balance(emitted, :) + from%mass
               mass = from%mass/from%count
               do i = 1, from%count
                  row = mod(i - 1, swarm_size) + 1
                  if (row == 1) call set%draw_starts(self%key, self%born, &
                                                     min(from%count - i + 1, swarm_size), draws)
                  self%born = self%born + 1
                  call start_particle(study%sources(from%source), set%footprints(from%source), &
                                      air(min(from%source, size(air))), from, i, set%duration, &
                                      set%cells%centre, draws, row, p)
                  call admit(p, mass, step)
               end do
            end associate
         end do
      end do
      do while (lanes%count > 0)
         call step_all(self, study, set, bodies, lanes)
      end do

   contains

      subroutine admit(new, new_mass, first_step)
         type(particle), intent(in) :: new
         real(wp), intent(in) :: new_mass(:)
         integer, intent(in) :: first_step
         real(wp), parameter :: negligible = 1e-4_wp  ! Or heavy dust would skip along the ground
         integer :: lane, k

         do while (lanes%count == swarm_size)
            call step_all(self, study, set, bodies, lanes)
         end do
         lane = lanes%count + 1
         lanes%count = lane
         !GCC$ unroll 32
         do k = 1, size(new%state)
            bodies%state(lane, k) = new%state(k)
         end do
         bodies%key(lane) = new%key
         bodies%counter(lane) = new%counter
         lanes%source(lane) = new%source
         lanes%step(lane) = first_step
         lanes%aged(lane) = min(new%state(clock), set%limits%duration)
         lanes%mass(:, lane) = new_mass
         lanes%spent(:, lane) = negligible*abs(new_mass)
         if (set%duration == 0 .and. set%steps(first_step)%active) then  ! Show it as it is
            bodies%last_step(lane) = 1
            call sample(self, study, set, bodies, lanes, lane)
         end if
         call find_step(self, study, set, bodies, lanes, lane)
      end subroutine admit

   end subroutine advance

   subroutine step_all(self, study, set, bodies, lanes)
      type(ensemble), intent(inout) :: self
      type(case_type), intent(in) :: study
      type(scene), intent(inout) :: set
      type(swarm), intent(inout) :: bodies
      type(lane_data), intent(inout) :: lanes
      integer :: eventful(swarm_size), count, k, lane, events, column

      if (allocated(set%lattice)) then
         do
            call set%walk_in_field(bodies, lanes%count, set%lattice, lanes%ready, set%limits, &
                                   eventful, count)
            if (count >= 0) exit
            call set%columns%fill_cells(study, set%layout, set%lattice, eventful(:-count))
            do k = 1, -count
               lanes%ready(eventful(k)) = .true.
            end do
         end do
      else
         call set%walk(bodies, lanes%count, set%rows*size(set%steps), set%main, set%extra, &
                       set%limits, eventful, count)
      end if
      self%steps_walked = self%steps_walked + lanes%count
      column = 1
      do k = 1, count  ! From the last lane down, so that one that moves up has had its turn
         lane = eventful(k)
         events = bodies%events(lane)
         if (size(set%steps(lanes%step(lane))%losses) > 1) then
            column = set%lattice%column_at(bodies%state(lane, at_x), bodies%state(lane, at_y))
         end if
         associate (losses => set%steps(lanes%step(lane))%losses(column))
            if (losses%ages) call age(self, study, set, losses, bodies, lanes, lane)
            if (losses%sticks .and. iand(events, ground_event) > 0) then
               lanes%lost = losses%sticking*lanes%mass(:, lane)
               lanes%mass(:, lane) = lanes%mass(:, lane) - lanes%lost
               self%balance(dry_deposited, :) = self%balance(dry_deposited, :) + lanes%lost
               call deposit(self, study, set, bodies, lanes, lane, dry)
               if (all(abs(lanes%mass(:, lane)) <= lanes%spent(:, lane))) events = exit_event
            end if
         end associate
         if (iand(events, sampled_event) > 0) call sample(self, study, set, bodies, lanes, lane)
         if (iand(events, exit_event) > 0) then
            self%balance(departed, :) = self%balance(departed, :) + lanes%mass(:, lane)
            call vacate(self, study, set, bodies, lanes, lane)
         else if (iand(events, clock_event) > 0) then
            call find_step(self, study, set, bodies, lanes, lane)
         end if
      end do
   end subroutine step_all

   !> Put a particle into the step that its clock has reached, or set it aside for the next block.
   subroutine find_step(self, study, set, bodies, lanes, lane)
      type(ensemble), intent(inout) :: self
      type(case_type), intent(in) :: study
      type(scene), intent(in) :: set
      type(swarm), intent(inout) :: bodies
      type(lane_data), intent(inout) :: lanes
      integer, intent(in) :: lane

      associate (step => lanes%step(lane), time => bodies%state(lane, clock))
         do while (step <= size(set%steps))
            if (.not. set%steps(step)%active) then  ! Nobody knows where it went
               self%balance(departed, :) = self%balance(departed, :) + lanes%mass(:, lane)
               exit
            end if
            bodies%rows_before(lane) = set%rows*(step - 1)
            if (.not. set%steps(step)%convective) bodies%state(lane, slumping) = 0
            if (time < set%limits%duration) return
            call end_visit(self, study, set, lanes, lane)
            time = time - set%limits%duration
            lanes%aged(lane) = lanes%aged(lane) - set%limits%duration
            step = step + 1
         end do
         if (step > size(set%steps)) call rest(self, bodies, lanes, lane)
      end associate
      call vacate(self, study, set, bodies, lanes, lane)
   end subroutine find_step

   pure subroutine rest(self, bodies, lanes, lane)
      type(ensemble), intent(inout) :: self
      type(swarm), intent(in) :: bodies
      type(lane_data), intent(in) :: lanes
      integer, intent(in) :: lane
      real(wp), allocatable :: longer(:, :)

      if (self%count == size(self%resting)) then
         self%resting = [self%resting, self%resting, particle()]
         allocate (longer(size(lanes%mass, 1), size(self%resting)))
         longer(:, :self%count) = self%resting_mass
         call move_alloc(longer, self%resting_mass)
      end if
      self%count = self%count + 1
      self%resting(self%count) = particle(bodies%state(lane, :), bodies%key(lane), &
                                          bodies%counter(lane), lanes%source(lane))
      self%resting_mass(:, self%count) = lanes%mass(:, lane)
   end subroutine rest

   !> Free a lane by moving the last particle into it.
   subroutine vacate(self, study, set, bodies, lanes, lane)
      type(ensemble), intent(inout) :: self
      type(case_type), intent(in) :: study
      type(scene), intent(in) :: set
      type(swarm), intent(inout) :: bodies
      type(lane_data), intent(inout) :: lanes
      integer, intent(in) :: lane
      integer :: last, i

      call end_visit(self, study, set, lanes, lane)
      last = lanes%count
      lanes%count = last - 1
      if (lane == last) return
      !GCC$ unroll 32
      do i = 1, size(bodies%state, 2)
         bodies%state(lane, i) = bodies%state(last, i)
      end do
      bodies%key(lane) = bodies%key(last)
      bodies%counter(lane) = bodies%counter(last)
      bodies%rows_before(lane) = bodies%rows_before(last)
      lanes%source(lane) = lanes%source(last)
      lanes%step(lane) = lanes%step(last)
      lanes%aged(lane) = lanes%aged(last)
      lanes%visits(lane) = lanes%visits(last)
      lanes%visits(last) = visit()
      do i = 1, size(lanes%mass, 1)
         lanes%mass(i, lane) = lanes%mass(i, last)
         lanes%spent(i, lane) = lanes%spent(i, last)
         lanes%dose(i, lane) = lanes%dose(i, last)
         lanes%dose(i, last) = 0
      end do
   end subroutine vacate

   !> Bring a particle's masses up to its clock.
   subroutine age(self, study, set, losses, bodies, lanes, lane)
      type(ensemble), intent(inout) :: self
      type(case_type), intent(in) :: study
      type(scene), intent(in) :: set
      type(loss_rates), intent(in) :: losses
      type(swarm), intent(in) :: bodies
      type(lane_data), intent(inout) :: lanes
      integer, intent(in) :: lane

      associate (now => bodies%state(lane, clock))
         call losses%age(study, real(now - lanes%aged(lane), wp), lanes%mass(:, lane), lanes%lost, &
                         self%balance)
         lanes%aged(lane) = now
         if (losses%rains) call deposit(self, study, set, bodies, lanes, lane, wet)
      end associate
   end subroutine age

   subroutine deposit(self, study, set, bodies, lanes, lane, kind)
      type(ensemble), intent(inout) :: self
      type(case_type), intent(in) :: study
      type(scene), intent(in) :: set
      type(swarm), intent(in) :: bodies
      type(lane_data), intent(in) :: lanes
      integer, intent(in) :: lane, kind

      call self%books%add_deposit(study, set, lanes%source(lane), kind, &
                                  [bodies%state(lane, at_x), bodies%state(lane, at_y)], &
                                  bodies%state(lane, position_variance), lanes%lost)
   end subroutine deposit

   !> Add the dose of a particle's last move to its visit.
   subroutine sample(self, study, set, bodies, lanes, lane)
      type(ensemble), intent(inout) :: self
      type(case_type), intent(in) :: study
      type(scene), intent(in) :: set
      type(swarm), intent(in) :: bodies
      type(lane_data), intent(inout) :: lanes
      integer, intent(in) :: lane
      real(sp), parameter :: near = 0.6_sp  ! In sigmas; a visit's own extent adds under 3 % to them
      integer :: layer

      associate (now => lanes%visits(lane), x => bodies%state(lane, at_x), &
                 y => bodies%state(lane, at_y), &
                 variance => bodies%state(lane, position_variance), &
                 time => bodies%last_step(lane), &
                 levels => study%particles%levels)
         do layer = 1, size(levels) - 1
            if (bodies%state(lane, at_z) < levels(layer + 1)) exit
         end do
         if (layer == size(levels)) return
         if (.not. set%cells%sampled(layer)) return
         if (layer /= now%layer .or. (x - now%start(1))**2 &
             + (y - now%start(2))**2 > now%radius_square &
             .or. near**2*variance > 2*now%radius_square) then
            call end_visit(self, study, set, lanes, lane)
            now = visit(layer, start=[x, y], radius_square=near**2*variance)
         end if
         now%time = now%time + time
         now%x = now%x + time*(x - now%start(1))
         now%y = now%y + time*(y - now%start(2))
         now%variance = now%variance + time*variance
         lanes%dose(:, lane) = lanes%dose(:, lane) + time*lanes%mass(:, lane)
      end associate
   end subroutine sample

   subroutine end_visit(self, study, set, lanes, lane)
      type(ensemble), intent(inout) :: self
      type(case_type), intent(in) :: study
      type(scene), intent(in) :: set
      type(lane_data), intent(inout) :: lanes
      integer, intent(in) :: lane

      associate (last => lanes%visits(lane))
         if (last%time <= 0) return
         call self%books%add_dose(study, set, lanes%source(lane), lanes%step(lane), last%layer, &
                                  last%start + [last%x, last%y]/last%time, &
                                  last%variance/last%time, &
                                  lanes%dose(:, lane))
         last = visit()
         lanes%dose(:, lane) = 0
      end associate
   end subroutine end_visit

end module pyplume_particle_ensemble
