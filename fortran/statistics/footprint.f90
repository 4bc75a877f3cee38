!> The ground on which a field is above a level, from its values on a mesh of quadrilaterals.
!>
!> The field's logarithm is interpolated by a spline that is exact for a parabola, and so across a
!> Gaussian cloud. Its contour is then followed through small triangles.
module pyplume_footprint
   use pyplume_kinds, only: wp
   implicit none(type, external)
   private
   public :: measure_footprint, source_distance

   !> Of the level. It stands for less, so that clean air has a logarithm.
   real(wp), parameter :: faintest = 1e-6_wp
   !> Of the level. A narrow cloud may pass the level between corners that have this much.
   real(wp), parameter :: near = 0.2_wp
   integer, parameter :: parts = 4  !< Into which each side is cut

contains

   pure subroutine measure_footprint(x, y, field, level, sources, area, distance)
      real(wp), intent(in) :: x(:, :), y(:, :), field(:, :), level
      real(wp), intent(in) :: sources(:, :)  !< x and y of each [m]
      real(wp), intent(out) :: area  !< [m2]
      real(wp), intent(out) :: distance  !< The most that any of it lies from its nearest source [m]
      real(wp) :: fine(3, 0:parts, 0:parts)  ! x, y, and the logarithm over the level
      integer :: i, j, m, n

      area = 0
      distance = 0
      do j = 1, size(field, 2) - 1
         do i = 1, size(field, 1) - 1
            if (.not. any(field(i:i + 1, j:j + 1) > near*level)) cycle
            call refine(x, y, field, level, i, j, fine)
            do n = 1, parts
               do m = 1, parts
                  associate (a => fine(:, m - 1, n - 1), c => fine(:, m, n))
                     call add_triangle(reshape([a, fine(:, m, n - 1), c, a], [3, 4]), sources, &
                                       area, distance)
                     call add_triangle(reshape([a, fine(:, m - 1, n), c, a], [3, 4]), sources, &
                                       area, distance)
                  end associate
               end do
            end do
         end do
      end do
   end subroutine measure_footprint

   !> Interpolate within the quadrilateral whose first corner is (i, j).
   pure subroutine refine(x, y, field, level, i, j, fine)
      real(wp), intent(in) :: x(:, :), y(:, :), field(:, :), level
      integer, intent(in) :: i, j
      real(wp), intent(out) :: fine(3, 0:parts, 0:parts)
      real(wp) :: around(4, 4), s, t
      integer :: m, n

      around = field(min(max(i + [-1, 0, 1, 2], 1), size(field, 1)), &
                     min(max(j + [-1, 0, 1, 2], 1), size(field, 2)))
      around = log(max(around/level, faintest))
      if (i == 1) around(1, :) = 2*around(2, :) - around(3, :)
      if (i + 1 == size(field, 1)) around(4, :) = 2*around(3, :) - around(2, :)
      if (j == 1) around(:, 1) = 2*around(:, 2) - around(:, 3)
      if (j + 1 == size(field, 2)) around(:, 4) = 2*around(:, 3) - around(:, 2)
      do n = 0, parts
         do m = 0, parts
            s = real(m, wp)/parts
            t = real(n, wp)/parts
            fine(1, m, n) = dot_product([1 - s, s], matmul(x(i:i + 1, j:j + 1), [1 - t, t]))
            fine(2, m, n) = dot_product([1 - s, s], matmul(y(i:i + 1, j:j + 1), [1 - t, t]))
            fine(3, m, n) = dot_product(spline_weights(s), matmul(around, spline_weights(t)))
         end do
      end do
   end subroutine refine

   !> Catmull and Rom's, of four even points for a place `s` from the second (0) to the third (1).
   pure function spline_weights(s) result(weights)
      real(wp), intent(in) :: s
      real(wp) :: weights(4)

      weights = [-s*(1 - s)**2, 2 - s**2*(5 - 3*s), s*(1 + s*(4 - 3*s)), -s**2*(1 - s)]/2
   end function spline_weights

   pure subroutine add_triangle(corner, sources, area, distance)
      real(wp), intent(in) :: corner(3, 4)  !< The first again at the end
      real(wp), intent(in) :: sources(:, :)
      real(wp), intent(inout) :: area, distance
      real(wp) :: kept(2, 4)
      integer :: k, count

      if (all(corner(3, :) <= 0)) return
      count = 0
      do k = 1, 3
         associate (a => corner(:, k), b => corner(:, k + 1))
            if (a(3) > 0) then
               count = count + 1
               kept(:, count) = a(:2)
            end if
            if (a(3) > 0 .neqv. b(3) > 0) then
               count = count + 1
               kept(:, count) = a(:2) + (b(:2) - a(:2))*a(3)/(a(3) - b(3))
            end if
         end associate
      end do
      do k = 1, count
         distance = max(distance, source_distance(kept(1, k), kept(2, k), sources))
      end do
      do k = 3, count
         associate (a => kept(:, k - 1) - kept(:, 1), b => kept(:, k) - kept(:, 1))
            area = area + abs(a(1)*b(2) - a(2)*b(1))/2
         end associate
      end do
   end subroutine add_triangle

   !> From a point to the nearest source [m].
   pure real(wp) function source_distance(x, y, sources)
      real(wp), intent(in) :: x, y, sources(:, :)

      source_distance = sqrt(minval((sources(1, :) - x)**2 + (sources(2, :) - y)**2))
   end function source_distance

end module pyplume_footprint
