!> All the puffs of one source, from their release until they leave the domain.
module pyplume_puff_trail
   use pyplume_constants, only: seconds_per_hour
   use pyplume_kinds, only: wp
   use pyplume_mass_balance, only: balance_entries, departed, emitted
   use pyplume_puff, only: above, below, birth, puff
   use pyplume_puff_birth, only: newborn, give_birth
   use pyplume_puff_merging, only: absorb, alike
   use pyplume_puff_motion, only: crowd, mover
   use pyplume_puff_splitting, only: cut_into_slabs, has_deep_reservoir, is_torn, scatter
   use pyplume_steps, only: step_block
   implicit none(type, external)
   private
   public :: trail

   type :: trail
      integer :: count = 0, birth_count = 0
      type(puff), allocatable :: puffs(:)  !< From the oldest to the youngest of each release
      real(wp), allocatable :: mass(:, :, :)  !< By species, side of the lid and puff [g]
      type(birth), allocatable :: births(:)
      real(wp), allocatable :: balance(:, :)  !< By entry and species, but for the airborne [g]
      integer :: refused_rises = 0  !< Steps in which a tower's Froude number gave it no rise
   contains
      procedure :: begin
      procedure :: advance
      procedure :: airborne_mass
   end type trail

contains

   pure subroutine begin(self, species)
      class(trail), intent(inout) :: self
      integer, intent(in) :: species
      integer, parameter :: initial = 8

      allocate (self%puffs(initial), self%mass(species, 2, initial), self%births(0))
      allocate (self%balance(balance_entries, species), source=0.0_wp)
   end subroutine begin

   !> By species [g].
   pure function airborne_mass(self) result(mass)
      class(trail), intent(in) :: self
      real(wp) :: mass(size(self%mass, 1))

      mass = sum(sum(self%mass(:, :, :self%count), dim=3), dim=2)
   end function airborne_mass

   !> Take the puffs through some of a block's steps. `work` has all but the balance and the step.
   subroutine advance(self, work, steps, first, last)
      class(trail), target, intent(inout) :: self
      type(mover), intent(inout) :: work
      type(step_block), intent(in) :: steps
      integer, intent(in) :: first, last
      type(newborn), allocatable :: young(:)
      logical :: refused
      integer :: step, i

      work%balance => self%balance
      work%duration = steps%duration
      work%air%layers%population = work%study%sources(work%source)%population
      allocate (work%before(size(self%mass, 1), 2), work%washed(size(self%mass, 1), 2), &
                work%rinsed(size(self%mass, 1), 2), source=0.0_wp)
      call work%record%clear(size(self%mass, 1), size(steps%active))
      work%record%births = self%births
      self%birth_count = size(self%births)
      do step = first, last
         work%step = step
         associate (source => work%study%sources(work%source), &
                    rate => steps%rate(:, work%source, step))
            if (steps%active(step)) then
               if (work%rules%gridded .and. steps%duration > 0) call split(self, work)
               call carry(self, work, 1)
               if (any(rate /= 0) .and. (steps%duration > 0 .or. source%at_once)) then
                  call work%air%move_to(work%study, work%rules, work%sky, step, &
                                        work%sky%column_at(source%x, source%y))
                  call give_birth(work%study, work%rules, work%sky, work%air, source, &
                                  steps%outlet(work%source, step), young, refused)
                  if (refused) self%refused_rises = self%refused_rises + 1
                  do i = 1, size(young)
                     call release(self, work, young(i), rate*young(i)%share)
                  end do
               end if
               if (.not. work%rules%reacts) call merge_alike(self, work%study%puff%merging)
            else  ! Nobody knows where they went
               self%balance(departed, :) = self%balance(departed, :) + self%airborne_mass()
               self%count = 0
            end if
         end associate
         work%record%last(step) = work%record%count
      end do
      call keep_births(self, work%record%births)
   end subroutine advance

   !> Split the puffs that have outgrown one wind. The parts go to the end of the trail.
   subroutine split(self, work)
      type(trail), intent(inout) :: self
      type(mover), intent(in) :: work
      type(puff), allocatable :: parts(:)
      real(wp), allocatable :: masses(:, :, :)
      integer :: i, k, hour, before

      before = self%count
      hour = work%sky%hour_of_day(work%step)
      associate (settings => work%study%puff%splitting)
         if (hour > 0 .and. settings%renewed(mod(hour, 24))) self%puffs(:before)%may_split = .true.
         do i = 1, before
            associate (p => self%puffs(i), mass => self%mass(:, :, i))
               if (settings%vertical .and. has_deep_reservoir(settings, p, mass)) then
                  call cut_into_slabs(settings, p, mass, parts, masses)
               else if (is_torn(settings, work%sky, work%step, p, mass)) then
                  call scatter(settings, p, mass, parts, masses)
               else
                  cycle
               end if
               p = parts(1)
               mass = masses(:, :, 1)
            end associate
            do k = 2, size(parts)
               call append(self, parts(k), masses(:, :, k))
            end do
         end do
      end associate
   end subroutine split

   !> Move the puffs from `first` on through the whole step, and drop those that leave.
   subroutine carry(self, work, first)
      type(trail), intent(inout) :: self
      type(mover), intent(inout) :: work
      integer, intent(in) :: first
      logical :: gone
      integer :: i, kept

      kept = first - 1
      do i = first, self%count
         call work%take_up(self%puffs(i))
         call work%move(self%puffs(i), self%mass(:, :, i), work%duration, work%steps_for(), &
                        crowd(), gone)
         if (gone) cycle
         kept = kept + 1
         if (kept < i) call copy(self, i, kept)
      end do
      self%count = kept
   end subroutine carry

   subroutine release(self, work, young, rate)
      type(trail), intent(inout) :: self
      type(mover), intent(inout) :: work
      type(newborn), intent(inout) :: young
      real(wp), intent(in) :: rate(:)  !< [g s-1], or [g] if it all leaves at once
      real(wp) :: mass(size(rate), 2)
      integer :: first

      if (young%start%near_distance > 0 .or. allocated(young%start%pieces)) then
         call add_birth(self, work%record%births, young%start)
         young%puff%birth = self%birth_count
      end if
      mass(:, below) = young%share_below*rate
      mass(:, above) = rate - mass(:, below)
      first = self%count + 1
      if (work%study%sources(work%source)%at_once) then
         self%balance(emitted, :) = self%balance(emitted, :) + rate
         call append(self, young%puff, mass)
         call carry(self, work, first)
      else
         self%balance(emitted, :) = self%balance(emitted, :) + rate*work%duration
         call walk_path(self, work, young%puff, mass, allocated(young%start%pieces))
         self%puffs(first:self%count) = self%puffs(self%count:first:-1)
         self%mass(:, :, first:self%count) = self%mass(:, :, self%count:first:-1)
      end if
   end subroutine release

   !> Walk the path that all of a step's puffs take, and leave each where it is when the step ends.
   !> Separate puffs start at equal intervals. A slug is the continuous emission; what is left of
   !> it goes on as a chain of puffs that are close enough to overlap.
   subroutine walk_path(self, work, p, mass, strip)
      type(trail), intent(inout) :: self
      type(mover), intent(inout) :: work
      type(puff), intent(inout) :: p
      real(wp), intent(inout) :: mass(:, :)  !< On entry for one second's emission [g]
      logical, intent(in) :: strip  !< It is an area that is integrated
      real(wp) :: interval, time, next, last_time
      logical :: gone, slug
      integer :: puffs, left, steps

      call work%take_up(p)
      associate (settings => work%study%puff, duration => work%duration)
         puffs = int(min(duration*work%speed/settings%spacing + 1, &
                         max(settings%most_puffs*duration/seconds_per_hour, 1.0_wp)))
         interval = duration/puffs
         steps = max(min(ceiling(interval*work%speed/settings%step), work%steps_for()), 1)
         mass = mass*interval
         slug = strip .or. work%rules%all_slugs
         if (work%air%calm) slug = settings%slugs_in_calms .and. .not. work%rules%separate_puffs
         if (.not. slug) then
            do left = puffs, 1, -1
               call work%move(p, mass, interval, steps, crowd(left, left), gone)
               if (gone) return
               call append(self, p, mass)
            end do
            return
         end if
         time = 0
         last_time = 0
         do while (time < duration)
            next = time + interval
            if (.not. strip) next = time + min(interval, link_time(work, p, interval))
            if (next > duration*(1 - 1e-9_wp)) next = duration
            call append(self, p, mass*(next - last_time)/(2*interval))
            call work%move(p, mass, next - time, merge(steps, 1, next - time > interval/steps), &
                           crowd((duration - time)/interval, (duration - next)/interval, &
                                 strip), gone)
            if (gone) return
            last_time = time
            time = next
         end do
         call append(self, p, mass*(time - last_time)/(2*interval))
      end associate
   end subroutine walk_path

   !> The time between two puffs of the chain that a slug becomes [s].
   pure real(wp) function link_time(work, p, interval)
      type(mover), intent(in) :: work
      type(puff), intent(in) :: p
      real(wp), intent(in) :: interval  !< The longest [s]
      real(wp), parameter :: shortest = 0.005_wp  ! Of the interval, at one sigma between puffs
      real(wp), parameter :: calm_growth = 0.3_wp, calm_start = 1  ! Of the age; [s]
      real(wp) :: sigmas

      sigmas = merge(max(2*work%study%puff%merging, 0.02_wp), 1.0_wp, work%study%puff%merging > 0)
      if (work%air%calm) then
         link_time = sigmas*calm_growth*(p%age + calm_start)
      else
         link_time = sigmas*max(p%sigma_y()/work%speed, shortest*interval)
      end if
   end function link_time

   !> Join each puff to the one before it if they overlap and are alike.
   pure subroutine merge_alike(self, sigmas)
      type(trail), intent(inout) :: self
      real(wp), intent(in) :: sigmas  !< How near they must be
      real(wp) :: share, older, younger
      integer :: i, kept

      if (sigmas <= 0) return
      kept = min(self%count, 1)
      do i = 2, self%count
         associate (a => self%puffs(kept), b => self%puffs(i))
            if (alike(a, b, sigmas)) then
               older = sum(abs(self%mass(:, :, kept)))
               younger = sum(abs(self%mass(:, :, i)))
               share = younger/max(older + younger, tiny(share))
               call absorb(a, b, share)
               self%mass(:, :, kept) = self%mass(:, :, kept) + self%mass(:, :, i)
               cycle
            end if
         end associate
         kept = kept + 1
         if (kept < i) call copy(self, i, kept)
      end do
      self%count = kept
   end subroutine merge_alike

   pure subroutine append(self, p, mass)
      type(trail), intent(inout) :: self
      type(puff), intent(in) :: p
      real(wp), intent(in) :: mass(:, :)
      real(wp), allocatable :: longer(:, :, :)

      if (self%count == size(self%puffs)) then
         self%puffs = [self%puffs, self%puffs]
         allocate (longer(size(mass, 1), 2, size(self%puffs)))
         longer(:, :, :self%count) = self%mass
         call move_alloc(longer, self%mass)
      end if
      self%count = self%count + 1
      self%puffs(self%count) = p
      self%mass(:, :, self%count) = mass
   end subroutine append

   pure subroutine copy(self, from, to)
      type(trail), intent(inout) :: self
      integer, intent(in) :: from, to

      self%puffs(to) = self%puffs(from)
      self%mass(:, :, to) = self%mass(:, :, from)
   end subroutine copy

   pure subroutine add_birth(self, births, new)
      type(trail), intent(inout) :: self
      type(birth), allocatable, intent(inout) :: births(:)
      type(birth), intent(in) :: new
      type(birth), allocatable :: longer(:)

      if (self%birth_count == size(births)) then
         allocate (longer(2*size(births) + 1))
         longer(:size(births)) = births
         call move_alloc(longer, births)
      end if
      self%birth_count = self%birth_count + 1
      births(self%birth_count) = new
   end subroutine add_birth

   !> Keep, for the next block, the births that a puff still needs.
   pure subroutine keep_births(self, births)
      type(trail), intent(inout) :: self
      type(birth), intent(in) :: births(:)
      integer :: place(0:size(births)), i, kept

      place = 0
      do i = 1, self%count
         place(self%puffs(i)%birth) = 1
      end do
      place(0) = 0
      deallocate (self%births)
      allocate (self%births(sum(place)))
      kept = 0
      do i = 1, size(births)
         if (place(i) == 0) cycle
         kept = kept + 1
         place(i) = kept
         self%births(kept) = births(i)
      end do
      self%puffs(:self%count)%birth = place(self%puffs(:self%count)%birth)
   end subroutine keep_births

end module pyplume_puff_trail
