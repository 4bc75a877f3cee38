!> What each receptor suffers in an accident, gathered step by step. The air is clean before the
!> first step, so an early running mean is still divided by its whole window.
module pyplume_exposure
   use pyplume_kinds, only: sp, wp
   use pyplume_status, only: status_type
   implicit none(type, external)
   private
   public :: exposure, new_exposure

   !> Arrays run over cells, then thresholds. Steps count from 1, and 0 stands for never.
   type :: exposure
      integer :: steps = 0
      real(wp), allocatable :: threshold(:, :)  !< NaN where a cell has fewer
      real(sp), allocatable :: recent(:, :)  !< The steps in the window, as a ring
      real(wp), allocatable :: window_sum(:)
      real(wp), allocatable :: total(:)  !< Of all steps: the dose over a step's length
      real(wp), allocatable :: peak(:)  !< The highest running mean
      integer, allocatable :: peak_step(:)
      integer, allocatable :: first_above(:, :), steps_above(:, :)
   contains
      procedure :: add
      procedure :: running_mean
   end type exposure

contains

   pure subroutine new_exposure(window, threshold, self, status)
      integer, intent(in) :: window  !< Steps in a running mean
      real(wp), intent(in) :: threshold(:, :)
      type(exposure), intent(out) :: self
      type(status_type), intent(inout) :: status
      integer :: stat

      call status%require(window > 0, "a running mean needs at least one step")
      if (status%failed()) return
      associate (cells => size(threshold, 1), levels => size(threshold, 2))
         allocate (self%recent(cells, window), source=0.0_sp, stat=stat)
         if (stat == 0) allocate (self%threshold, source=threshold, stat=stat)
         if (stat == 0) allocate (self%window_sum(cells), self%total(cells), self%peak(cells), &
                                  source=0.0_wp, stat=stat)
         if (stat == 0) allocate (self%peak_step(cells), self%first_above(cells, levels), &
                                  self%steps_above(cells, levels), source=0, stat=stat)
      end associate
      call status%check_allocation(stat, "the running means")
   end subroutine new_exposure

   !> Add one step's mean concentrations.
   pure subroutine add(self, field)
      class(exposure), intent(inout) :: self
      real(wp), contiguous, intent(in) :: field(:)
      real(wp) :: mean
      integer :: slot, i, level

      slot = modulo(self%steps, size(self%recent, 2)) + 1
      self%steps = self%steps + 1
      do i = 1, size(field)
         if (field(i) == 0 .and. self%window_sum(i) == 0) then  ! As most are
            self%recent(i, slot) = 0
            cycle
         end if
         self%total(i) = self%total(i) + field(i)
         self%window_sum(i) = (self%window_sum(i) - self%recent(i, slot)) + real(field(i), sp)
         self%recent(i, slot) = real(field(i), sp)
         mean = self%running_mean(i)
         if (mean > self%peak(i)) then
            self%peak(i) = mean
            self%peak_step(i) = self%steps
         end if
         do level = 1, size(self%threshold, 2)
            if (.not. mean > self%threshold(i, level)) cycle
            if (self%first_above(i, level) == 0) self%first_above(i, level) = self%steps
            self%steps_above(i, level) = self%steps_above(i, level) + 1
         end do
      end do
   end subroutine add

   !> Of the window that ends with the last step.
   pure real(wp) function running_mean(self, cell)
      class(exposure), intent(in) :: self
      integer, intent(in) :: cell

      running_mean = self%window_sum(cell)/size(self%recent, 2)
   end function running_mean

end module pyplume_exposure
