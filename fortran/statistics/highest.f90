!> The highest values that each cell has seen, with when they came.
module pyplume_highest
   use pyplume_kinds, only: sp, unset_sp, wp
   use pyplume_status, only: status_type
   implicit none(type, external)
   private
   public :: highest_values, new_highest_values, rank_of_percentile

   !> Each cell's values are a heap with the lowest on top. Of equal values the earlier is higher.
   type :: highest_values
      real(sp), allocatable :: value(:, :)  !< By place in the heap and cell
      integer, allocatable :: when(:, :)
      real(sp), allocatable :: error(:, :)  !< Relative; it has no rows for values that are exact
      real(sp), allocatable :: lowest(:)  !< The top of each heap, where a scan finds it fast
   contains
      procedure :: offer
      procedure :: ranked
   end type highest_values

contains

   subroutine new_highest_values(depth, cells, sampled, highest, status)
      integer, intent(in) :: depth  !< How many to keep for each cell
      integer, intent(in) :: cells
      logical, intent(in) :: sampled  !< Each value comes with an error
      type(highest_values), intent(out) :: highest
      type(status_type), intent(inout) :: status
      integer :: stat

      allocate (highest%value(depth, cells), highest%lowest(cells), source=-huge(1.0_sp), stat=stat)
      if (stat == 0) allocate (highest%when(depth, cells), source=0, stat=stat)
      if (stat == 0) allocate (highest%error(merge(depth, 0, sampled), cells), source=0.0_sp, &
                               stat=stat)
      call status%check_allocation(stat, "the highest values")
   end subroutine new_highest_values

   !> Offer new values to the cells from `first` on.
   pure subroutine offer(self, first, values, errors, when)
      class(highest_values), intent(inout) :: self
      integer, intent(in) :: first
      real(sp), contiguous, intent(in) :: values(:), errors(:)
      integer, intent(in) :: when  !< Later than all before
      integer, parameter :: stride = 32
      integer :: start, last, i, cell

      do start = 1, size(values), stride
         last = min(start + stride - 1, size(values))
         ! New highs soon become rare, and this test vectorises.
         if (count(values(start:last) > self%lowest(first + start - 1:first + last - 1)) == 0) cycle
         do i = start, last
            cell = first + i - 1
            if (values(i) <= self%lowest(cell)) cycle
            call replace_top(self%value(:, cell), self%when(:, cell), self%error(:, cell), &
                             values(i), when, errors(i))
            self%lowest(cell) = self%value(1, cell)
         end do
      end do
   end subroutine offer

   !> The values of the given ranks, 1 being the highest. One not yet seen is `unset`, at time 0.
   pure subroutine ranked(self, ranks, values, times, errors, status)
      class(highest_values), intent(inout) :: self
      integer, intent(in) :: ranks(:)
      real(sp), intent(out) :: values(:, :)  !< By rank and cell
      integer, intent(out) :: times(:, :)
      real(sp), intent(out) :: errors(:, :)  !< Likewise; no rows if the values are exact
      type(status_type), intent(inout) :: status

      associate (depth => size(self%value, 1), wanted => [size(ranks), size(self%value, 2)])
         call status%require(all(ranks > 0 .and. ranks <= depth), "that rank was not kept")
         call status%require(all(shape(values) == wanted) .and. all(shape(times) == wanted), &
                             "the ranks' arrays must be by rank and cell")
         call status%require(all(shape(errors) == wanted*[min(size(self%error, 1), 1), 1]), &
                             "errors go with sampled values, and only with them")
         if (status%failed()) return
         call sort(self)
         times = self%when(depth + 1 - ranks, :)
         values = merge(self%value(depth + 1 - ranks, :), unset_sp, times > 0)
         if (size(errors) > 0) errors = merge(self%error(depth + 1 - ranks, :), unset_sp, times > 0)
      end associate
   end subroutine ranked

   !> Put every heap in ascending order, which is still a heap.
   pure subroutine sort(self)
      type(highest_values), intent(inout) :: self
      real(sp) :: value, error
      integer :: cell, last, when

      error = 0
      do cell = 1, size(self%value, 2)
         associate (values => self%value(:, cell), times => self%when(:, cell), &
                    errors => self%error(:, cell))
            do last = size(values), 2, -1
               value = values(last)
               when = times(last)
               values(last) = values(1)
               times(last) = times(1)
               if (size(errors) > 0) then
                  error = errors(last)
                  errors(last) = errors(1)
               end if
               call replace_top(values(:last - 1), times(:last - 1), errors, value, when, error)
            end do
            values = values(size(values):1:-1)
            times = times(size(times):1:-1)
            errors = errors(size(errors):1:-1)
         end associate
      end do
   end subroutine sort

   pure subroutine replace_top(values, times, errors, value, when, error)
      real(sp), intent(inout) :: values(:), errors(:)
      integer, intent(inout) :: times(:)
      real(sp), intent(in) :: value, error
      integer, intent(in) :: when
      integer :: place, child

      place = 1
      do while (2*place <= size(values))
         child = 2*place
         if (child < size(values)) then
            if (lower(values(child + 1), times(child + 1), values(child), times(child))) then
               child = child + 1
            end if
         end if
         if (.not. lower(values(child), times(child), value, when)) exit
         values(place) = values(child)
         times(place) = times(child)
         if (size(errors) > 0) errors(place) = errors(child)
         place = child
      end do
      values(place) = value
      times(place) = when
      if (size(errors) > 0) errors(place) = error
   end subroutine replace_top

   pure logical function lower(value, when, other_value, other_when)
      real(sp), intent(in) :: value, other_value
      integer, intent(in) :: when, other_when

      lower = value < other_value .or. (value == other_value .and. when > other_when)
   end function lower

   !> Which of n values, counted from the highest, is a percentile: number ceil(1 + (n - 1) p) in
   !> ascending order. For the days of a year, 98 % is the 8th highest.
   pure elemental integer function rank_of_percentile(percent, n)
      real(wp), intent(in) :: percent
      integer, intent(in) :: n  !< At least 1
      real(wp), parameter :: rounding = 1e-9_wp

      rank_of_percentile = n - ceiling((n - 1)*percent/100 - rounding)
   end function rank_of_percentile

end module pyplume_highest
