!> Means over the air that reaches each cell within an hour.
module pyplume_upwind
   use pyplume_constants, only: degree, seconds_per_hour
   use pyplume_kinds, only: sp, wp
   use pyplume_windfield_settings, only: windfield_settings
   implicit none(type, external)
   private
   public :: average_upwind

   integer, parameter :: lanes = 4
   !> The longest "limited" cone, in cells, which keeps the cost in proportion to the cells.
   real(sp), parameter :: longest = 16

contains

   !> Average three planes with the same weights: 1/(s**2 + (1 + c)**2) for s cells upwind and c
   !> across, over a square about the cell and a cone whose corners are whole cells.
   subroutine average_upwind(settings, spacing, u, v, threads, planes)
      type(windfield_settings), intent(in) :: settings
      real(wp), intent(in) :: spacing
      real(sp), intent(in) :: u(:, :), v(:, :)
      integer, intent(in) :: threads
      real(sp), intent(inout) :: planes(:, :, :)
      real(sp), allocatable :: padded(:, :, :)
      real(sp) :: travel(2), tangent
      integer :: nx, ny, i, j
      logical :: as_calmet

      nx = size(u, 1)
      ny = size(u, 2)
      allocate (padded(nx + lanes, ny, 3), source=0.0_sp)
      padded(:nx, :, :) = planes
      tangent = real(tan(settings%averaging_angle*degree), sp)
      as_calmet = settings%averaging_cone == "calmet"
      !$omp parallel do num_threads(threads) private(i, travel) schedule(dynamic, 4)
      do j = 1, ny
         do i = 1, nx
            travel = [u(i, j), v(i, j)]*real(seconds_per_hour/spacing, sp)
            if (.not. as_calmet) travel = travel*longest/max(sqrt(sum(travel**2)), longest)
            planes(i, j, :) = mean_at(nx, ny, padded, i, j, travel, tangent, &
                                      nint(settings%averaging_cells), as_calmet)
         end do
      end do
   end subroutine average_upwind

   pure function mean_at(nx, ny, planes, i, j, travel, tangent, half, as_calmet) result(mean)
      integer, value :: nx, ny, i, j, half
      real(sp), intent(in) :: planes(nx + lanes, ny, 3), travel(2)
      real(sp), value :: tangent
      logical, value :: as_calmet
      real(sp) :: mean(3)
      real(sp) :: sums(lanes, 0:3), here(3), length, squared, along(2), a(2), b(2), side
      real(sp) :: x, y, s, c, weight, inside, last
      integer :: low(2), high(2), first, row, lane, m

      squared = sum(travel**2)
      length = sqrt(squared)
      along = 0
      if (length > 0) along = -travel/length
      ! The cone runs clockwise from corner a to corner b.
      a = -aint(travel) + aint(tangent*[travel(2), -travel(1)])
      b = -aint(travel) - aint(tangent*[travel(2), -travel(1)])
      side = real(half, sp)
      low = max([i, j] + nint(min(a, b, -side)), 1)
      high = min([i, j] + nint(max(a, b, side)), [nx, ny])
      ! CALMET compares compass bearings, and so loses a cone that holds north.
      if (all(a == 0) .or. (as_calmet .and. a(1) < 0 .and. b(1) >= 0)) then
         squared = -1
         low = max([i, j] - half, 1)
         high = min([i, j] + half, [nx, ny])
      end if
      here = planes(i, j, :)
      sums = 0
      do row = low(2), high(2)
         y = real(row - j, sp)
         first = low(1)
         last = real(high(1) - i, sp)
         call narrow(a(2), -a(1)*y, first, last)
         call narrow(-b(2), b(1)*y, first, last)
         if (abs(y) <= side) then
            first = min(first, max(i - half, 1))
            last = max(last, real(min(half, nx - i), sp))
         end if
         do m = first, i + int(last), lanes
            !GCC$ unroll 0
            do lane = 1, lanes
               x = real(m - i + lane - 1, sp)
               inside = min(a(2)*x - a(1)*y, b(1)*y - b(2)*x, squared - (x*x + y*y))
               inside = min(max(inside, side - max(abs(x), abs(y))), last - x)
               s = x*along(1) + y*along(2)
               s = merge(length - s, s, s < 0)
               c = 1 + abs(x*along(2) - y*along(1))
               weight = merge(1.0_sp, 0.0_sp, inside >= 0) &
                        /(merge(s*s, x*x + y*y, length > 0) + c*c)
               sums(lane, 0) = sums(lane, 0) + weight
               sums(lane, 1) = sums(lane, 1) + weight*(planes(m + lane - 1, row, 1) - here(1))
               sums(lane, 2) = sums(lane, 2) + weight*(planes(m + lane - 1, row, 2) - here(2))
               sums(lane, 3) = sums(lane, 3) + weight*(planes(m + lane - 1, row, 3) - here(3))
            end do
         end do
      end do
      mean = here + [sum(sums(:, 1)), sum(sums(:, 2)), sum(sums(:, 3))]/sum(sums(:, 0))

   contains

      !> Leave out the ends of a row where slope x + offset < 0.
      pure subroutine narrow(slope, offset, first, last)
         real(sp), intent(in) :: slope, offset
         integer, intent(inout) :: first
         real(sp), intent(inout) :: last

         if (slope > 0) first = max(first, i + int(max(-1e6_sp, min(-offset/slope, 1e6_sp))))
         if (slope < 0) last = min(last, real(int(max(-1e6_sp, min(-offset/slope, 1e6_sp))), sp))
      end subroutine narrow

   end function mean_at

end module pyplume_upwind
