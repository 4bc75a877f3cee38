!> Streams an engine's hourly fields into means over one averaging time, and keeps their highest
!> values and exceedances. The caller knows the calendar and says what each hour does.
!>
!> Sampled fields come with their variances, which add over the hours. Each mean then has a relative
!> error: one standard deviation over the mean, or 0 where the mean is 0.
module pyplume_averager
   use pyplume_highest, only: highest_values, new_highest_values
   use pyplume_kinds, only: sp, unset_sp, wp
   use pyplume_status, only: status_type
   implicit none(type, external)
   private
   public :: averager, new_averager, outside, inside, closing, competing

   !> An hour is in no mean, or is added to one, or is also the last of it. A mean that ends in a
   !> `competing` hour only takes the place of the next `closing` one if it is higher: that makes
   !> daily maxima.
   integer, parameter :: outside = 0, inside = 1, closing = 2, competing = 3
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
      logical :: sampled = .false.
      real(wp), allocatable :: total_variance(:), recent_variance(:, :)  !< Only if `sampled`
      logical, allocatable :: recent_valid(:)
      integer :: position = 0
      real(sp), allocatable :: best(:), best_error(:)  !< Of the competing means so far
      logical :: has_best = .false.
   contains
      procedure :: add
   end type averager

   !> What one hour does, worked out once for all cells.
   type :: hour_plan
      integer :: position = 0
      integer :: number = 0  !< Of the mean that it closes
      integer :: column = 0  !< Where that mean goes in the output
      real(wp) :: scale = 0  !< One over its divisor; 0 if it had no valid hour
      logical :: has_best = .false.  !< A valid mean competes with it
   end type hour_plan

contains

   subroutine new_averager(window, short_term, sampled, depth, threshold, self, status)
      integer, intent(in) :: window
      logical, intent(in) :: short_term, sampled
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
      self%sampled = sampled
      allocate (self%total(cells), self%recent(cells, window), source=0.0_wp, stat=stat)
      if (stat == 0 .and. sampled) then
         allocate (self%total_variance(cells), self%recent_variance(cells, window), source=0.0_wp, &
                   stat=stat)
      end if
      if (stat == 0) allocate (self%best(cells), self%best_error(cells), stat=stat)
      if (stat == 0) allocate (self%recent_valid(window), source=.false., stat=stat)
      if (stat == 0) allocate (self%threshold, source=real(threshold, sp), stat=stat)
      if (stat == 0) allocate (self%exceedances(cells, size(threshold, 2)), source=0, stat=stat)
      call status%check_allocation(stat, "the statistics")
      call new_highest_values(depth, cells, sampled, self%highest, status)
   end subroutine new_averager

   !> Add a block of hours.
   subroutine add(self, fields, variances, valid, role, threads, means, errors, status)
      class(averager), intent(inout) :: self
      real(wp), contiguous, intent(in) :: fields(:, :)  !< By cell and hour; 0 where not valid
      real(wp), contiguous, intent(in) :: variances(:, :)  !< Likewise; not read unless `sampled`
      logical, intent(in) :: valid(:)  !< Calm and missing hours are not
      integer, intent(in) :: role(:)  !< `outside`, `inside`, `closing` or `competing`
      integer, intent(in) :: threads
      !> By cell, a column for each closing hour, `unset` if it had no valid hour; or no columns
      real(sp), contiguous, intent(out) :: means(:, :)
      real(sp), contiguous, intent(out) :: errors(:, :)  !< Likewise; not set unless `sampled`
      type(status_type), intent(inout) :: status
      type(hour_plan) :: plans(size(role))
      integer :: first

      call status%require(all([size(fields, 1), size(means, 1)] == size(self%total)) &
                          .and. all([size(fields, 2), size(valid)] == size(role)) &
                          .and. any(size(means, 2) == [0, count(role == closing)]), &
                          "the arrays for the statistics differ in shape")
      call status%require(.not. self%sampled .or. (all(shape(variances) == shape(fields)) &
                                                   .and. all(shape(errors) == shape(means))), &
                          "sampled fields need their variances")
      if (status%failed()) return
      call plan(self, valid, role, plans)
      !$omp parallel do num_threads(threads) default(shared) schedule(static)
      do first = 1, size(self%total), cells_per_task
         call add_to_cells(self, first, min(first + cells_per_task - 1, size(self%total)), fields, &
                           variances, role, plans, means, errors)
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
         if (role(i) == inside) cycle
         if (self%valid_hours > 0) then
            divisor = self%valid_hours
            if (self%short_term) divisor = max(divisor, nint(0.75_wp*self%hours + 0.4_wp))
            plans(i)%scale = 1.0_wp/divisor
         end if
         plans(i)%has_best = self%has_best
         self%has_best = self%has_best .or. self%valid_hours > 0
         if (role(i) == closing) then
            self%closed = self%closed + 1
            plans(i)%number = self%closed
            plans(i)%column = self%closed - closed_before
            if (self%has_best) self%counted = self%counted + 1
            self%has_best = .false.
         end if
         if (self%window > 0) cycle
         self%hours = 0
         self%valid_hours = 0
      end do
   end subroutine plan

   pure subroutine add_to_cells(self, first, last, fields, variances, role, plans, means, errors)
      type(averager), intent(inout) :: self
      integer, intent(in) :: first, last
      real(wp), contiguous, intent(in) :: fields(:, :), variances(:, :)
      integer, intent(in) :: role(:)
      type(hour_plan), intent(in) :: plans(:)
      real(sp), contiguous, intent(inout) :: means(:, :), errors(:, :)
      real(sp) :: mean(first:last), error(first:last)
      real(wp) :: total(first:last), sums(first:last)
      integer :: hour, k
      logical :: known

      total = self%total(first:last)
      error = 0
      do hour = 1, size(role)
         if (role(hour) == outside) cycle
         associate (now => plans(hour))
            if (self%window > 0) then
               call slide(self%recent(first:last, :), now, fields(first:last, hour), total, sums)
               mean = real(sums*now%scale, sp)
            else if (role(hour) /= inside) then
               mean = real((total + fields(first:last, hour))*now%scale, sp)
               total = 0
            else
               total = total + fields(first:last, hour)
            end if
            if (self%sampled) call add_variance(self, first, last, variances(first:last, hour), &
                                                now, role(hour) /= inside, sums)
            if (role(hour) == inside) cycle
            if (self%sampled) then
               error = real(merge(sqrt(sums)*now%scale, 0.0_wp, mean /= 0) &
                            /max(abs(real(mean, wp)), tiny(1.0_wp)), sp)
            end if
            if (now%has_best) then
               error = merge(self%best_error(first:last), error, self%best(first:last) >= mean)
               mean = max(self%best(first:last), mean)
            end if
            if (role(hour) == competing) then
               self%best(first:last) = mean
               self%best_error(first:last) = error
               cycle
            end if
            known = now%scale > 0 .or. now%has_best
            if (size(means, 2) > 0) then
               means(first:last, now%column) = merge(mean, unset_sp, known)
               if (self%sampled) errors(first:last, now%column) = merge(error, unset_sp, known)
            end if
            if (.not. known) cycle
            if (size(self%highest%value, 1) > 0) call self%highest%offer(first, mean, error, &
                                                                         now%number)
         end associate
         do k = 1, size(self%threshold, 2)
            self%exceedances(first:last, k) = self%exceedances(first:last, k) &
                                              + merge(1, 0, mean > self%threshold(first:last, k))
         end do
      end do
      self%total(first:last) = total
   end subroutine add_to_cells

   pure subroutine add_variance(self, first, last, variance, now, ends, sums)
      type(averager), intent(inout) :: self
      integer, intent(in) :: first, last
      real(wp), contiguous, intent(in) :: variance(:)
      type(hour_plan), intent(in) :: now
      logical, intent(in) :: ends  !< A mean ends with this hour
      real(wp), contiguous, intent(out) :: sums(:)  !< Over the block so far, or over the window

      associate (total => self%total_variance(first:last))
         if (self%window > 0) then
            call slide(self%recent_variance(first:last, :), now, variance, total, sums)
         else
            sums = total + variance
            total = merge(0.0_wp, sums, ends)
         end if
      end associate
   end subroutine add_variance

   !> Move a running sum on by one hour.
   pure subroutine slide(recent, now, field, total, sums)
      real(wp), intent(inout) :: recent(:, :)
      type(hour_plan), intent(in) :: now
      real(wp), intent(in) :: field(:)
      real(wp), intent(inout) :: total(:)  !< Of the present stretch
      real(wp), intent(out) :: sums(:)  !< Over the window
      integer :: k

      total = total + field
      recent(:, now%position) = field
      if (now%position < size(recent, 2)) then
         sums = total + recent(:, now%position + 1)
      else
         sums = total
         total = 0
         do k = size(recent, 2) - 1, 1, -1
            recent(:, k) = recent(:, k) + recent(:, k + 1)
         end do
      end if
   end subroutine slide

end module pyplume_averager
