!> What the terrain effects need to know of the ground's shape.
module pyplume_relief
   use pyplume_kinds, only: sp, wp
   implicit none(type, external)
   private
   public :: relief, new_relief

   type :: relief
      real(sp), allocatable :: slope_x(:, :), slope_y(:, :)
      real(sp), allocatable :: uphill_x(:, :), uphill_y(:, :)  !< A unit vector; 0 if level
      real(sp), allocatable :: obstacle(:, :)  !< The crest nearby, above the cell [m]
      !> Of the slope flow, downhill (1) and uphill (2): its depth [m], and its speed over the cube
      !> root of the buoyancy flux [m^(1/3)].
      real(sp), allocatable :: flow_depth(:, :, :), flow_scale(:, :, :)
   end type relief

contains

   pure type(relief) function new_relief(elevation, water, spacing, radius) result(new)
      real(wp), intent(in) :: elevation(:, :), spacing, radius  !< [m]
      logical, intent(in) :: water(:, :)
      real(wp), parameter :: least_slope = 1.5e-4_wp, least_angle = 0.009_wp
      real(wp), parameter :: depth_share = 0.05_wp, least_depth = 0.05_wp
      real(wp), parameter :: friction = 0.08_wp  ! Drag and entrainment (Mahrt 1982)
      real(wp), allocatable :: crest(:, :), to_crest(:, :), floor(:, :), to_floor(:, :)
      real(wp) :: slope(2), angle, depth(2), drop, rise, path
      integer :: nx, ny, i, j

      nx = size(elevation, 1)
      ny = size(elevation, 2)
      call highest_within(elevation, radius/spacing, crest, to_crest)
      call highest_within(-elevation, radius/spacing, floor, to_floor)
      allocate (new%slope_x(nx, ny), new%slope_y(nx, ny), new%uphill_x(nx, ny), &
                new%uphill_y(nx, ny), new%flow_depth(nx, ny, 2), new%flow_scale(nx, ny, 2), &
                source=0.0_sp)
      new%obstacle = real(crest - elevation, sp)
      do j = 1, ny
         do i = 1, nx
            slope = [elevation(min(i + 1, nx), j) - elevation(max(i - 1, 1), j), &
                     elevation(i, min(j + 1, ny)) - elevation(i, max(j - 1, 1))]/(2*spacing)
            new%slope_x(i, j) = real(slope(1), sp)
            new%slope_y(i, j) = real(slope(2), sp)
            if (maxval(abs(slope)) < least_slope) cycle
            new%uphill_x(i, j) = real(slope(1)/norm2(slope), sp)
            new%uphill_y(i, j) = real(slope(2)/norm2(slope), sp)
            angle = atan(norm2(slope))
            if (water(i, j) .or. angle < least_angle) cycle
            drop = crest(i, j) - elevation(i, j)
            rise = elevation(i, j) + floor(i, j)
            depth = depth_share*[drop, rise]
            new%flow_depth(i, j, :) = real(depth, sp)
            if (depth(2) > least_depth) new%flow_scale(i, j, 2) = real(rise**(1/3.0_wp), sp)
            if (depth(1) <= least_depth) cycle
            path = hypot(drop, spacing*to_crest(i, j))
            new%flow_scale(i, j, 1) = real((path*min(sin(angle), drop/path)/friction &
                                            *(1 - exp(-friction*path/depth(1))))**(1/3.0_wp), sp)
         end do
      end do
   end function new_relief

   !> The highest value within a radius of each cell, and its distance, both in cells. Of equal
   !> ones the southernmost, then westernmost, counts. Each row of a disc is two look-ups.
   pure subroutine highest_within(values, radius, highest, distance)
      real(wp), intent(in) :: values(:, :), radius
      real(wp), allocatable, intent(out) :: highest(:, :), distance(:, :)
      integer, allocatable :: best(:, :)  ! Among the 2**level cells from each one eastward
      integer :: nx, ny, reach, row, level, i, j, half, west, east, found

      nx = size(values, 1)
      ny = size(values, 2)
      reach = int(min(radius*(1 + 1e-9_wp), real(ny, wp)))
      allocate (highest(nx, ny), distance(nx, ny), source=-huge(radius))
      allocate (best(nx, 0:whole_log2(nx)))
      best(:, 0) = [(i, i=1, nx)]
      do row = 1, ny
         do level = 1, ubound(best, 2)
            do i = 1, nx - 2**level + 1
               best(i, level) = higher(best(i, level - 1), best(i + 2**(level - 1), level - 1))
            end do
         end do
         do j = max(1, row - reach), min(ny, row + reach)
            half = int(min(sqrt(max(radius**2 - (j - row)**2, 0.0_wp)) + 1e-6_wp, real(nx, wp)))
            do i = 1, nx
               west = max(1, i - half)
               east = min(nx, i + half)
               level = whole_log2(east - west + 1)
               found = higher(best(west, level), best(east - shiftl(1, level) + 1, level))
               if (values(found, row) <= highest(i, j)) cycle
               highest(i, j) = values(found, row)
               distance(i, j) = (found - i)**2 + (row - j)**2
            end do
         end do
      end do
      distance = sqrt(distance)

   contains

      pure integer function higher(western, eastern)
         integer, intent(in) :: western, eastern

         higher = merge(eastern, western, values(eastern, row) > values(western, row))
      end function higher

   end subroutine highest_within

   pure integer function whole_log2(n)
      integer, intent(in) :: n

      whole_log2 = bit_size(n) - 1 - leadz(n)
   end function whole_log2

end module pyplume_relief
