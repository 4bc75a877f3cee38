!> Plane geometry of polygons.
module pyplume_geometry
   use pyplume_kinds, only: wp
   implicit none(type, external)
   private
   public :: polygon, trapezoid, cut_into_trapezoids, variance_across

   !> Corners in either sense of rotation; the last is joined to the first [m].
   type :: polygon
      real(wp), allocatable :: x(:), y(:)
   contains
      procedure :: area
   end type polygon

   !> The part of a polygon between two lines of constant x [m].
   type :: trapezoid
      real(wp) :: x(2) = 0  !< Ascending
      real(wp) :: lower(2) = 0, upper(2) = 0  !< y of its edges at each x
   end type trapezoid

contains

   !> [m2]
   pure real(wp) function area(self)
      class(polygon), intent(in) :: self

      associate (x => self%x - self%x(1), y => self%y - self%y(1))
         area = abs(sum(x*cshift(y, 1) - y*cshift(x, 1)))/2
      end associate
   end function area

   !> The variance of y over a polygon's area [m2].
   pure real(wp) function variance_across(x, y)
      real(wp), intent(in) :: x(:), y(:)

      associate (cross => x*cshift(y, 1) - y*cshift(x, 1), next => cshift(y, 1))
         variance_across = sum(cross*(y**2 + y*next + next**2))/(6*sum(cross)) &
                           - (sum(cross*(y + next))/(3*sum(cross)))**2
      end associate
   end function variance_across

   !> Append the trapezoids that a simple polygon falls into when cut at the x of every corner.
   pure subroutine cut_into_trapezoids(x, y, pieces, count)
      real(wp), intent(in) :: x(:), y(:)
      type(trapezoid), allocatable, intent(inout) :: pieces(:)  !< Allocated; grows as needed
      integer, intent(inout) :: count  !< How many of them are in use
      real(wp) :: cut(2), crossing(2, size(x)), ends(2)
      integer :: i, j, k, found

      cut(2) = minval(x)
      do while (any(x > cut(2)))
         cut = [cut(2), minval(x, mask=x > cut(2))]
         found = 0
         do i = 1, size(x)
            j = modulo(i, size(x)) + 1
            if (min(x(i), x(j)) > cut(1) .or. max(x(i), x(j)) < cut(2)) cycle
            ends = y(i) + (y(j) - y(i))*((cut - x(i))/(x(j) - x(i)))
            do k = found, 1, -1  ! Keep the edges in ascending y
               if (sum(crossing(:, k)) <= sum(ends)) exit
               crossing(:, k + 1) = crossing(:, k)
            end do
            crossing(:, k + 1) = ends
            found = found + 1
         end do
         do k = 2, found, 2
            if (count == size(pieces)) pieces = [pieces, pieces, trapezoid()]
            count = count + 1
            pieces(count) = trapezoid(cut, crossing(:, k - 1), crossing(:, k))
         end do
      end do
   end subroutine cut_into_trapezoids

end module pyplume_geometry
