!> Means over the air that reaches each cell within an hour.
module pyplume_upwind_isa
   use, intrinsic :: iso_fortran_env, only: int64
   use pyplume_constants, only: degree, seconds_per_hour
   use pyplume_kinds, only: sp, wp
   implicit none(type, external)
   private
   public :: average_upwind

   integer, parameter :: lanes = 16  !< Neighbours in a row, whose cones are much alike
   !> The longest "limited" cone, in cells, which keeps the cost in proportion to the cells.
   real(sp), parameter :: longest = 16

   !> In cells. A cone runs clockwise from corner a to corner b, which are whole cells.
   type :: cones
      real(sp), dimension(lanes) :: x, y  !< The unit vector upwind
      real(sp), dimension(lanes) :: length, calm  !< Of an hour's travel; 1 if it is 0
      real(sp), dimension(lanes) :: ax, ay, bx, by
      real(sp), dimension(lanes) :: squared  !< Of the reach; below 0 if there is no cone
      real(sp), dimension(lanes) :: west, east, south, north  !< Of the box about it and the square
   end type cones

contains

   !> One row of three planes, averaged with the same weights: 1/(s**2 + (1 + c)**2) for s cells
   !> upwind and c across, over a square about the cell and a cone.
   pure subroutine average_upwind(planes, j, u, v, spacing, angle, half, as_calmet, means)
      real(sp), contiguous, intent(in) :: planes(:, :, :)  !< With 16 spare columns on each side
      integer, intent(in) :: j, half  !< The row; the square's half side
      real(sp), intent(in) :: u(:), v(:)
      real(wp), intent(in) :: spacing, angle
      logical, intent(in) :: as_calmet
      real(sp), intent(out) :: means(:, :)
      type(cones) :: upwind
      real(sp) :: travel(2), tangent, found(lanes, 3)
      integer :: nx, first, lane, i

      nx = size(u)
      tangent = real(tan(angle*degree), sp)
      do first = 1, nx, lanes
         do lane = 1, lanes
            i = min(first + lane - 1, nx)
            travel = [u(i), v(i)]*real(seconds_per_hour/spacing, sp)
            if (.not. as_calmet) travel = travel*longest/max(sqrt(sum(travel**2)), longest)
            call aim(upwind, lane, travel, tangent, real(half, sp), as_calmet)
            upwind%west(lane) = max(upwind%west(lane), real(1 - i, sp))
            upwind%east(lane) = min(upwind%east(lane), real(nx - i, sp))
            upwind%south(lane) = max(upwind%south(lane), real(1 - j, sp))
            upwind%north(lane) = min(upwind%north(lane), real(size(planes, 2) - j, sp))
         end do
         call sum_cones(upwind, size(planes, 1), size(planes, 2), planes, first, j, half, found)
         means(first:min(first + lanes - 1, nx), :) = found(:min(lanes, nx - first + 1), :)
      end do
   end subroutine average_upwind

   pure subroutine aim(c, n, travel, tangent, side, as_calmet)
      type(cones), intent(inout) :: c
      integer, intent(in) :: n
      real(sp), intent(in) :: travel(2), tangent, side
      logical, intent(in) :: as_calmet
      real(sp) :: a(2), b(2)

      c%squared(n) = sum(travel**2)
      c%length(n) = sqrt(c%squared(n))
      c%calm(n) = merge(0.0_sp, 1.0_sp, c%length(n) > 0)
      c%x(n) = -travel(1)/(c%length(n) + c%calm(n))
      c%y(n) = -travel(2)/(c%length(n) + c%calm(n))
      a = -aint(travel) + aint(tangent*[travel(2), -travel(1)])
      b = -aint(travel) - aint(tangent*[travel(2), -travel(1)])
      ! CALMET compares compass bearings, and so loses a cone that holds north.
      if (all(a == 0) .or. (as_calmet .and. a(1) < 0 .and. b(1) >= 0)) then
         c%squared(n) = -1
         a = 0
         b = 0
      end if
      c%ax(n) = a(1)
      c%ay(n) = a(2)
      c%bx(n) = b(1)
      c%by(n) = b(2)
      c%west(n) = min(a(1), b(1), -side)
      c%east(n) = max(a(1), b(1), side)
      c%south(n) = min(a(2), b(2), -side)
      c%north(n) = max(a(2), b(2), side)
   end subroutine aim

   pure subroutine sum_cones(c, width, ny, planes, first, j, half, means)
      type(cones), intent(in) :: c
      integer, value :: width, ny, first, j, half
      real(sp), intent(in) :: planes(1 - lanes:width - lanes, ny, 3)
      real(sp), intent(out) :: means(lanes, 3)
      real(sp), parameter :: nearly_zero = 1e-6_sp, beyond = 1e6_sp
      real(sp), dimension(lanes) :: total, one, two, three, low, high
      real(sp) :: x, y, s, across, inside, weight, side, square, chord, on_a, on_b
      integer(int64) :: row, column, n, i  ! Indices that may wrap would be gathered one by one

      side = real(half, sp)
      total = 0
      one = 0
      two = 0
      three = 0
      do row = int(minval(c%south)), int(maxval(c%north))
         y = real(row, sp)
         square = merge(side, -beyond, abs(y) <= side)
         do n = 1, lanes  ! Bounds on the columns that can count
            chord = sqrt(max(c%squared(n) - y*y, 0.0_sp))
            on_a = c%ax(n)*y/merge(c%ay(n), nearly_zero, c%ay(n) /= 0)
            on_b = c%bx(n)*y/merge(c%by(n), nearly_zero, c%by(n) /= 0)
            low(n) = max(-chord, merge(on_a, -beyond, c%ay(n) > 0), &
                         merge(on_b, -beyond, c%by(n) < 0))
            high(n) = min(chord, merge(on_a, beyond, c%ay(n) < 0), merge(on_b, beyond, c%by(n) > 0))
            low(n) = max(min(low(n), -square), c%west(n))
            high(n) = min(max(high(n), square), c%east(n))
            inside = min(y - c%south(n), c%north(n) - y, high(n) - low(n))
            low(n) = merge(low(n), beyond, inside >= 0)
            high(n) = merge(high(n), -beyond, inside >= 0)
         end do
         do column = int(minval(low)), int(maxval(high))
            x = real(column, sp)
            square = side - max(abs(x), abs(y))
            do n = 1, lanes
               i = first + n - 1
               inside = min(c%ay(n)*x - c%ax(n)*y, c%bx(n)*y - c%by(n)*x, c%squared(n) &
                            - (x*x + y*y))
               inside = min(max(inside, square), x - low(n), high(n) - x)
               s = x*c%x(n) + y*c%y(n)
               s = merge(c%length(n) - s, s, s < 0)
               across = 1 + abs(x*c%y(n) - y*c%x(n))
               weight = merge(1.0_sp, 0.0_sp, inside >= 0) &
                        /(s*s + across*across + c%calm(n)*(x*x + y*y))
               total(n) = total(n) + weight
               one(n) = one(n) + weight*(planes(i + column, j + row, 1) - planes(i, j, 1))
               two(n) = two(n) + weight*(planes(i + column, j + row, 2) - planes(i, j, 2))
               three(n) = three(n) + weight*(planes(i + column, j + row, 3) - planes(i, j, 3))
            end do
         end do
      end do
      means(:, 1) = planes(first:first + lanes - 1, j, 1) + one/total
      means(:, 2) = planes(first:first + lanes - 1, j, 2) + two/total
      means(:, 3) = planes(first:first + lanes - 1, j, 3) + three/total
   end subroutine sum_cones

end module pyplume_upwind_isa
