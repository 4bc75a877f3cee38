! Terrain for callers with plain arrays.

!> Raise hill heights to what one raster gives. The rows of `places` are the components of
!> raster_place.
subroutine pyplume_hill_heights(ground, places, hill_height, columns, rows, n, code, message)
   use pyplume_hill_height, only: raise_hill_heights, raster_place
   use pyplume_kinds, only: sp, wp
   use pyplume_status, only: status_type
   use pyplume_status_out, only: report
   implicit none(type, external)
   !f2py threadsafe
   integer, intent(in) :: columns, rows, n
   real(sp), intent(in) :: ground(columns, rows)
   real(wp), intent(in) :: places(5, n)
   real(wp), intent(inout) :: hill_height(n)
   integer, intent(out) :: code
   character(len=256), intent(out) :: message
   type(raster_place), allocatable :: typed(:)
   type(status_type) :: status
   integer :: i

   allocate (typed(n))
   do i = 1, n
      typed(i) = raster_place(places(1:2, i), places(3:4, i), places(5, i))
   end do
   call raise_hill_heights(ground, typed, hill_height, status)
   call report(status, code, message)
end subroutine pyplume_hill_heights
