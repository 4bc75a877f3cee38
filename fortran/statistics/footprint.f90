!> The ground on which a field is above a level, from its values on a mesh of quadrilaterals.
!>
!> Each is cut into four triangles about its centre, in which the logarithm of the field is taken
!> as linear: a cloud falls off more nearly so than the field itself does.
module pyplume_footprint
   use pyplume_kinds, only: wp
   implicit none(type, external)
   private
   public :: measure_footprint, source_distance

   !> Of the level. It stands for less, so that clean air has a logarithm.
   real(wp), parameter :: faintest = 1e-6_wp

contains

   pure subroutine measure_footprint(x, y, field, level, sources, area, distance)
      real(wp), intent(in) :: x(:, :), y(:, :), field(:, :), level
      real(wp), intent(in) :: sources(:, :)  !< x and y of each [m]
      real(wp), intent(out) :: area  !< [m2]
      real(wp), intent(out) :: distance  !< The most that any of it lies from its nearest source [m]
      integer, parameter :: across(5) = [0, 1, 1, 0, 0], up(5) = [0, 0, 1, 1, 0]
      real(wp) :: corner(3, 5), centre(3)  ! x, y, and the logarithm over the level
      integer :: i, j, k

      area = 0
      distance = 0
      do j = 1, size(field, 2) - 1
         do i = 1, size(field, 1) - 1
            if (.not. any(field(i:i + 1, j:j + 1) > level)) cycle
            do k = 1, 5
               associate (m => i + across(k), n => j + up(k))
                  corner(:, k) = [x(m, n), y(m, n), log(max(field(m, n)/level, faintest))]
               end associate
            end do
            ! A narrow cloud may run along a diagonal, so the centre takes the higher of the two.
            centre = sum(corner(:, :4), dim=2)/4
            centre(3) = max(corner(3, 1) + corner(3, 3), corner(3, 2) + corner(3, 4))/2
            do k = 1, 4
               call add_triangle(reshape([centre, corner(:, k:k + 1), centre], [3, 4]), sources, &
                                 area, distance)
            end do
         end do
      end do
   end subroutine measure_footprint

   pure subroutine add_triangle(corner, sources, area, distance)
      real(wp), intent(in) :: corner(3, 4)  !< The first again at the end
      real(wp), intent(in) :: sources(:, :)
      real(wp), intent(inout) :: area, distance
      real(wp) :: kept(2, 4)
      integer :: k, count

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
