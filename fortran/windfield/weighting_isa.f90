!> Sums of scattered values over the cells, weighted by an inverse power of the distance.
module pyplume_weighting_isa
   use, intrinsic :: iso_fortran_env, only: int64
   use pyplume_kinds, only: sp, wp
   use pyplume_weighting, only: weighting
   use pyplume_wind_field, only: field_grid
   implicit none(type, external)
   private
   public :: sum_over_cells

   real(sp), parameter :: hidden = huge(1.0_sp)  !< The squared distance of what is out of sight

contains

   !> Of the places whose first value is set. Distances in the weights are in metres.
   pure subroutine sum_over_cells(rule, grid, places, values, total, sums, water, barriers)
      type(weighting), intent(in) :: rule
      type(field_grid), intent(in) :: grid
      real(wp), intent(in) :: places(:, :), values(:, :)  !< The last index is the place's
      real(sp), intent(out) :: total(grid%nx, grid%ny)  !< Of the weights
      real(sp), intent(out) :: sums(grid%nx, grid%ny, size(values, 1))
      logical, intent(in), optional :: water(:, :)
      real(wp), intent(in), optional :: barriers(:, :)  !< x and y of one end, then of the other
      real(sp), allocatable :: squares(:, :), at(:, :)
      integer, allocatable :: given(:), near(:)
      real(sp) :: x(grid%nx), cutoff(grid%nx), weight(grid%nx), y, least, farthest, behind
      integer :: i, j, s, n, m

      total = 0
      sums = 0
      given = pack([(s, s=1, size(places, 2))], values(1, :) == values(1, :))
      if (size(given) == 0 .or. rule%most < 1) return
      at = real(places(:, given) - spread(grid%corner, 2, size(given)), sp)
      allocate (squares(grid%nx, size(given)), near(size(given)))
      x = real(([(i, i=1, grid%nx)] - 0.5_wp)*grid%spacing, sp)
      least = real(rule%least**2, sp)
      farthest = real(merge(max(rule%reach, rule%water_reach), rule%reach, present(water)), sp)
      if (rule%widen) farthest = hidden
      behind = merge(real(rule%reach**2, sp), hidden, rule%faint)
      do j = 1, grid%ny
         y = real((j - 0.5_wp)*grid%spacing, sp)
         n = 0
         do s = 1, size(given)
            if (abs(at(2, s) - y) > farthest) cycle
            n = n + 1
            near(n) = given(s)
            squares(:, n) = (x - at(1, s))**2 + (y - at(2, s))**2
            if (present(barriers)) then
               call hide(barriers, grid%corner, at(:, s), x, y, behind, squares(:, n))
            end if
         end do
         cutoff = real(rule%reach**2, sp)
         if (present(water)) cutoff = merge(real(rule%water_reach**2, sp), cutoff, water(:, j))
         if (rule%most < n) cutoff = min(cutoff, nth_least(squares(:, :n), rule%most))
         if (rule%widen) cutoff = min(max(cutoff, nth_least(squares(:, :n), 1)), hidden/2)
         do s = 1, n
            if (rule%power == 2 .and. size(values, 1) == 2) then
               call add_wind(grid%nx, squares(:, s), cutoff, least, real(values(:, near(s)), sp), &
                             total(:, j), sums(:, j, 1), sums(:, j, 2))
               cycle
            end if
            weight = max(squares(:, s), least)
            if (rule%power == 1) weight = sqrt(weight)
            weight = merge(1.0_sp, 0.0_sp, squares(:, s) <= cutoff)/weight
            total(:, j) = total(:, j) + weight
            do m = 1, size(values, 1)
               sums(:, j, m) = sums(:, j, m) + weight*real(values(m, near(s)), sp)
            end do
         end do
      end do
   end subroutine sum_over_cells

   !> The commonest case, in one pass.
   pure subroutine add_wind(n, squares, cutoff, least, wind, total, u, v)
      integer, value :: n
      real(sp), intent(in) :: squares(n), cutoff(n), least, wind(2)
      real(sp), intent(inout) :: total(n), u(n), v(n)
      real(sp) :: weight
      integer(int64) :: i

      do i = 1, n
         weight = merge(1.0_sp, 0.0_sp, squares(i) <= cutoff(i))/max(squares(i), least)
         total(i) = total(i) + weight
         u(i) = u(i) + weight*wind(1)
         v(i) = v(i) + weight*wind(2)
      end do
   end subroutine add_wind

   !> The nth of the distinct values in each row.
   pure function nth_least(squares, n) result(found)
      real(sp), contiguous, intent(in) :: squares(:, :)
      integer, intent(in) :: n
      real(sp) :: found(size(squares, 1)), passed(size(squares, 1))
      integer :: rank, s

      found = -1
      do rank = 1, n
         passed = found
         found = hidden
         do s = 1, size(squares, 2)
            found = min(found, merge(squares(:, s), hidden, squares(:, s) > passed))
         end do
      end do
   end function nth_least

   !> Hide a place from the cells of a row whose line of sight to it crosses a barrier.
   pure subroutine hide(barriers, corner, place, x, y, behind, squares)
      real(wp), intent(in) :: barriers(:, :), corner(2)
      real(sp), intent(in) :: place(2), x(:), y
      real(sp), intent(in) :: behind  !< The squared distance that it then has
      real(sp), intent(inout) :: squares(:)
      real(wp) :: a(2), b(2), cell(2)
      integer :: n, i

      do n = 1, size(barriers, 2)
         a = barriers(1:2, n) - corner - place
         b = barriers(3:4, n) - corner - place
         do i = 1, size(x)
            cell = [x(i), y] - place
            if (cross(a, cell)*cross(b, cell) > 0) cycle
            if (cross(a, b)*cross(a - cell, b - cell) < 0) squares(i) = behind
         end do
      end do
   end subroutine hide

   pure real(wp) function cross(a, b)
      real(wp), intent(in) :: a(2), b(2)

      cross = a(1)*b(2) - a(2)*b(1)
   end function cross

end module pyplume_weighting_isa
