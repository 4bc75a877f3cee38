!> Streams an engine's hourly fields into means over one averaging time, and keeps their highest
!> values and exceedances. The caller knows the calendar and says what each hour does.
module pyplume_averager
   use pyplume_highest, only: highest_values, new_highest_values
   use pyplume_kinds, only: sp, unset_sp, wp
   use pyplume_status, only: status_type
   implicit none(type, external)
   private
   public :: averager, new_averager, outside, inside, closing

   !> An hour is in no mean, or is added to one, or is also the last of it.
   integer, parameter :: outside = 0, inside = 1, closing = 2
   integer, parameter :: cells_per_task = 1024

   type :: averager
      integer :: window = 0  !< The hours of a running mean; 0 for blocks
      !> Divide by at least three quarters of the hours, however few are valid: the US EPA's rule
      !> for short-term means. Otherwise divide by the valid hours.
      logical :: short_term = .true.
      integer :: closed = 0  !< Means so far; each is known by its number
      integer :: counted = 0  !< Those that had a valid hour. The others enter no statistic
      type(highest_values) :: highest
      real(sp), allocatable :: threshold(:, :)  !< By cell and threshold
      integer, allocatable :: exceedances(:, :)  !< By cell and threshold
      integer :: hours = 0, valid_hours = 0  !< Of the open block or window
      real(wp), allocatable :: total(:)
      !> For a running mean, by cell and hour in the window. Time is cut into stretches as long
      !> as the window; this holds the present stretch's values up to `position`, and beyond it
      !> the sums from there to the end of the stretch before. Nothing is ever subtracted, so a
      !> peak that has left the window leaves no rounding error behind.
      real(wp), allocatable :: recent(:, :)
      logical, allocatable :: recent_valid(:)
      integer :: position = 0
   contains
      procedure :: add
   end type averager

   !> What one hour does, worked out once for all cells.
   type :: hour_plan
      integer :: position = 0
      integer :: number = 0  !< Of the mean that it closes
      integer :: column = 0  !< Where that mean goes in the output
      real(wp) :: scale = 0  !< One over its divisor; 0 if it had no valid hour
   end type hour_plan

contains

   subroutine new_averager(window, short_term, depth, threshold, self, status)
      integer, intent(in) :: window
      logical, intent(in) :: short_term
      integer, intent(in) :: depth  !< How many of the highest means to keep; may be 0
      real(wp), intent(in) :: threshold(:, :)  !< By cell and threshold; there may be none
      type(averager), intent(out) :: self
      type(status_type), intent(inout) :: status
      integer :: cells, stat

      call status%require(window >= 0 .and. depth >= 0, "window and depth must be at least 0")
      if (status%failed()) return
      cells = size(threshold, 1)
      self%window = window
      self%short_term = short_term
      allocate (self%total(cells), self%recent(cells, window), source=0.0_wp, stat=stat)
      if (stat == 0) allocate (self%recent_valid(window), source=.false., stat=stat)
      if (stat == 0) allocate (self%threshold, source=real(threshold, sp), stat=stat)
      if (stat == 0) allocate (self%exceedances(cells, size(threshold, 2)), source=0, stat=stat)
      call status%check_allocation(stat, "the statistics")
      call new_highest_values(depth, cells, self%highest, status)
   end subroutine new_averager

   !> Add a block of hours.
   subroutine add(self, fields, valid, role, threads, means, status)
      class(averager), intent(inout) :: self
      real(wp), contiguous, intent(in) :: fields(:, :)  !< By cell and hour; 0 where not valid
      logical, intent(in) :: valid(:)  !< Calm and missing hours are not
      integer, intent(in) :: role(:)  !< `outside`, `inside` or `closing`
      integer, intent(in) :: threads
      !> By cell, a column for each closing hour, `unset` if it had no valid hour; or no columns
      real(sp), contiguous, intent(out) :: means(:, :)
      type(status_type), intent(inout) :: status
      type(hour_plan) :: plans(size(role))
      integer :: first

      call status%require(all([size(fields, 1), size(means, 1)] == size(self%total)) &
                          .and. all([size(fields, 2), size(valid)] == size(role)) &
                          .and. any(size(means, 2) == [0, count(role == closing)]), &
                          "the arrays for the statistics differ in shape")
      if (status%failed()) return
      call plan(self, valid, role, plans)
      !$omp parallel do num_threads(threads) default(shared) schedule(static)
      do first = 1, size(self%total), cells_per_task
         call add_to_cells(self, first, min(first + cells_per_task - 1, size(self%total)), fields, &
                           role, plans, means)
      end do
   end subroutine add

   pure subroutine plan(self, valid, role, plans)
      type(averager), intent(inout) :: self
      logical, intent(in) :: valid(:)
      integer, intent(in) :: role(:)
      type(hour_plan), intent(out) :: plans(:)
      integer :: i, divisor, closed_before

      closed_before = self%closed
      do i = 1, size(role)
         if (role(i) == outside) cycle
         self%hours = self%hours + 1
         if (valid(i)) self%valid_hours = self%valid_hours + 1
         if (self%window > 0) then
            self%position = modulo(self%position, self%window) + 1
            self%hours = min(self%hours, self%window)
            if (self%recent_valid(self%position)) self%valid_hours = self%valid_hours - 1
            self%recent_valid(self%position) = valid(i)
            plans(i)%position = self%position
         end if
         if (role(i) /= closing) cycle
         self%closed = self%closed + 1
         plans(i)%number = self%closed
         plans(i)%column = self%closed - closed_before
         if (self%valid_hours > 0) then
            self%counted = self%counted + 1
            divisor = self%valid_hours
            if (self%short_term) divisor = max(divisor, nint(0.75_wp*self%hours + 0.4_wp))
            plans(i)%scale = 1.0_wp/divisor
         end if
         if (self%window > 0) cycle
         self%hours = 0
         self%valid_hours = 0
      end do
   end subroutine plan

   pure subroutine add_to_cells(self, first, last, fields, role, plans, means)
      type(averager), intent(inout) :: self
      integer, intent(in) :: first, last
      real(wp), contiguous, intent(in) :: fields(:, :)
      integer, intent(in) :: role(:)
      type(hour_plan), intent(in) :: plans(:)
      real(sp), contiguous, intent(inout) :: means(:, :)
      real(sp) :: mean(first:last)
      real(wp) :: total(first:last)
      integer :: hour, k

      total = self%total(first:last)
      do hour = 1, size(role)
         if (role(hour) == outside) cycle
         associate (now => plans(hour))
            if (self%window > 0) then
               call slide(self%recent(first:last, :), now, fields(first:last, hour), total, mean)
            else if (role(hour) == closing) then
               mean = real((total + fields(first:last, hour))*now%scale, sp)
               total = 0
            else
               total = total + fields(first:last, hour)
            end if
            if (role(hour) /= closing) cycle
            if (size(means, 2) > 0) then
               means(first:last, now%column) = merge(mean, unset_sp, now%scale > 0)
            end if
            if (now%scale == 0) cycle
            if (size(self%highest%value, 1) > 0) call self%highest%offer(first, mean, now%number)
         end associate
         do k = 1, size(self%threshold, 2)
            self%exceedances(first:last, k) = self%exceedances(first:last, k) &
                                              + merge(1, 0, mean > self%threshold(first:last, k))
         end do
      end do
      self%total(first:last) = total
   end subroutine add_to_cells

   !> Move a running mean on by one hour.
   pure subroutine slide(recent, now, field, total, mean)
      real(wp), intent(inout) :: recent(:, :)
      type(hour_plan), intent(in) :: now
      real(wp), intent(in) :: field(:)
      real(wp), intent(inout) :: total(:)  !< Of the present stretch
      real(sp), intent(out) :: mean(:)
      integer :: k

      total = total + field
      recent(:, now%position) = field
      if (now%position < size(recent, 2)) then
         mean = real((total + recent(:, now%position + 1))*now%scale, sp)
      else
         mean = real(total*now%scale, sp)
         total = 0
         do k = size(recent, 2) - 1, 1, -1
            recent(:, k) = recent(:, k) + recent(:, k + 1)
         end do
      end if
   end subroutine slide

end module pyplume_averager
