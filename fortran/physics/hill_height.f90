!> The hill height of a receptor by AERMAP's rule: the highest ground that rises above a slope of
!> 10 % from it, or else its own elevation.
!>
!> The search descends a pyramid of maxima, and leaves a block as soon as its highest cell could
!> not count even at the block's nearest edge. The answer is that of trying every cell.
module pyplume_hill_height
   use pyplume_kinds, only: sp, wp
   use pyplume_status, only: status_type
   implicit none(type, external)
   private
   public :: raster_place, raise_hill_heights

   real(wp), parameter :: least_slope = 0.1_wp
   real(sp), parameter :: nothing = -1.0e9_sp  !< The elevation of a hole [m]

   !> A receptor over a raster, in which cell (i, j) reaches from i - 1 to i and from j - 1 to j.
   type :: raster_place
      real(wp) :: at(2)  !< It may be off the raster
      real(wp) :: cell_size(2)  !< Near the receptor [m]
      real(wp) :: elevation  !< [m]
   end type raster_place

   !> Level k holds the highest of each block of 2**k by 2**k cells.
   type :: level_type
      real(sp), allocatable :: highest(:, :)
   end type level_type

contains

   !> Raise each hill height to what this raster gives, so that tiles can be taken in turn.
   subroutine raise_hill_heights(ground, places, hill_height, status)
      real(sp), intent(in) :: ground(:, :)  !< Elevations [m]; NaN in holes
      type(raster_place), intent(in) :: places(:)
      real(wp), intent(inout) :: hill_height(:)  !< At least the elevation on entry [m]
      type(status_type), intent(inout) :: status
      type(level_type), allocatable :: levels(:)
      integer :: i, summit(2)

      call status%require(size(ground) > 0, "the raster is empty")
      call status%require(size(places) == size(hill_height), "each place needs a hill height")
      if (.not. status%failed()) call build_pyramid(ground, levels, status)
      if (status%failed()) return
      summit = 1
      do i = 1, size(places)
         ! Neighbours mostly share a hill, and a high start prunes most of the search.
         call descend(levels, 0, [summit(1), summit(2)], places(i), hill_height(i), summit)
         call descend(levels, ubound(levels, 1), [1, 1], places(i), hill_height(i), summit)
      end do
   end subroutine raise_hill_heights

   pure subroutine build_pyramid(ground, levels, status)
      real(sp), intent(in) :: ground(:, :)
      type(level_type), allocatable, intent(out) :: levels(:)
      type(status_type), intent(inout) :: status
      integer :: top, k, i, j, n(2), stat

      top = bit_size(top) - leadz(maxval(shape(ground)) - 1)
      allocate (levels(0:top))
      n = shape(ground)
      do k = 0, top
         ! Sides are even, so that every block has four parts.
         allocate (levels(k)%highest(n(1) + mod(n(1), 2), n(2) + mod(n(2), 2)), source=nothing, &
                   stat=stat)
         call status%check_allocation(stat, "the terrain")
         if (status%failed()) return
         do j = 1, n(2)
            do i = 1, n(1)
               if (k > 0) then
                  levels(k)%highest(i, j) = maxval(levels(k - 1)%highest(2*i - 1:2*i, 2*j - 1:2*j))
               else if (ground(i, j) == ground(i, j)) then
                  levels(k)%highest(i, j) = ground(i, j)
               end if
            end do
         end do
         n = (n + 1)/2
      end do
   end subroutine build_pyramid

   !> Look in one block for ground above `best` that is steep enough.
   pure recursive subroutine descend(levels, k, cell, place, best, summit)
      type(level_type), intent(in) :: levels(0:)
      integer, intent(in) :: k, cell(2)  !< The block's level, and its place in that
      type(raster_place), intent(in) :: place
      real(wp), intent(inout) :: best  !< [m]
      integer, intent(inout) :: summit(2)  !< The cell that last raised it
      real(wp) :: highest, side, gap(2), parts(0:3)
      integer :: first(2), part, turn

      highest = levels(k)%highest(cell(1), cell(2))
      if (highest <= best) return
      side = shiftl(1, k)
      ! To the nearest of the block's cell centres [m]
      gap = max(0.0_wp, abs((cell - 0.5_wp)*side - place%at) - (side - 1)/2)*place%cell_size
      if ((highest - place%elevation)**2 < least_slope**2*sum(gap**2)) return
      if (k == 0) then
         best = highest
         summit = cell
         return
      end if
      first = 2*cell - 1
      parts(0:1) = levels(k - 1)%highest(first(1):first(1) + 1, first(2))
      parts(2:3) = levels(k - 1)%highest(first(1):first(1) + 1, first(2) + 1)
      do turn = 1, 4
         part = maxloc(parts, 1) - 1
         if (parts(part) <= best) return
         parts(part) = nothing
         call descend(levels, k - 1, first + [mod(part, 2), part/2], place, best, summit)
      end do
   end subroutine descend

end module pyplume_hill_height
