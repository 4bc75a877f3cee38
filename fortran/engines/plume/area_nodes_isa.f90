!> Quadrature nodes for the integral over an area source, upwind from a tile of receptors.
!>
!> Across the wind the integral is exact, a difference of two normal distributions. Along it, a
!> trapezoid is cut into panels over which both the distance and the edges' positions in sigmas
!> change little, and each takes Gauss-Legendre nodes. A trapezoid far from the tile is cut evenly
!> for all its receptors at once; a near one is halved as needed for each receptor.
module pyplume_area_nodes_isa
   use pyplume_geometry, only: trapezoid
   use pyplume_kinds, only: sp, wp
   use pyplume_receptor_tiles, only: lanes
   use pyplume_sigma_table, only: lateral, spread_by_distance
   implicit none(type, external)
   private
   public :: area_nodes, area_reach, extent_of

   real(wp), parameter :: area_reach = 5  !< Sigmas beyond which an area gives nothing
   real(wp), parameter :: nearest = 1.01_wp  !< The integral starts this far upwind [m]
   real(wp), parameter :: most_distance_ratio = 1.4_wp, most_edge_shift = 1.25_wp
   real(wp), parameter :: three_places(*) = (1 + [-1, 0, 1]*sqrt(0.6_wp))/2
   real(wp), parameter :: three_weights(*) = [5, 8, 5]/18.0_wp
   real(wp), parameter :: two_places(*) = (1 + [-1, 1]/sqrt(3.0_wp))/2

   !> By lane and row. A lane with fewer nodes than others is filled up with weights of 0.
   type :: area_nodes
      !> Panels are sized for sigma_y**2 = variance_scale table(distance_scale x) + added_variance
      real(wp) :: variance_scale = 1, distance_scale = 1, added_variance = 0
      real(wp) :: reach = area_reach  !< In those sigmas
      integer :: rows = 0
      real(sp), allocatable :: distance(:, :)  !< Upwind of the receptor [m]
      real(sp), allocatable :: lower(:, :), upper(:, :)  !< The area's edges, across from it [m]
      real(sp), allocatable :: weight(:, :)  !< [m]
   contains
      procedure :: lay
   end type area_nodes

   !> A line across a trapezoid, as seen from a receptor.
   type :: station
      real(wp) :: distance = 0, lower = 0, upper = 0, sigma = 0  !< [m]
   end type station

contains

   !> The box around an area, in its own frame; or the origin, for a source without pieces [m].
   pure subroutine extent_of(pieces, count, upwind, left, right)
      type(trapezoid), allocatable, intent(in) :: pieces(:)
      integer, intent(in) :: count
      real(sp), intent(out) :: upwind, left, right

      upwind = 0
      left = 0
      right = 0
      if (count == 0) return
      upwind = real(minval(pieces(:count)%x(1)), sp)
      left = real(min(minval(pieces(:count)%lower(1)), minval(pieces(:count)%lower(2))), sp)
      right = real(max(maxval(pieces(:count)%upper(1)), maxval(pieces(:count)%upper(2))), sp)
   end subroutine extent_of

   pure subroutine lay(self, pieces, table, x, y)
      class(area_nodes), intent(inout) :: self
      type(trapezoid), intent(in) :: pieces(:)
      class(spread_by_distance), intent(in) :: table
      real(sp), intent(in) :: x(lanes), y(lanes)  !< Of the receptors, in the pieces' frame [m]
      real(wp), parameter :: most_even_panels = 12
      real(wp) :: x_range(2), y_range(2), panels
      logical :: is_near(size(pieces))
      integer :: i, lane, even_rows, row

      self%rows = 0
      x_range = range_of(x)
      y_range = range_of(y)
      is_near = .false.
      do i = 1, size(pieces)
         associate (piece => pieces(i), farthest => x_range(2) - pieces(i)%x(1))
            if (farthest <= nearest) cycle
            if (max(min(piece%lower(1), piece%lower(2)) - y_range(2), &
                    y_range(1) - max(piece%upper(1), piece%upper(2))) &
                > self%reach*sigma_at(self, table, farthest)) cycle
            panels = even_panels(self, piece, table, x_range(1) - piece%x(2))
            is_near(i) = panels > most_even_panels
            if (.not. is_near(i)) call add_evenly(self, piece, panels, x, y)
         end associate
      end do
      if (.not. any(is_near)) return
      even_rows = self%rows
      do lane = 1, lanes
         row = even_rows
         do i = 1, size(pieces)
            if (.not. is_near(i)) cycle
            call add_by_halving(self, pieces(i), table, real(x(lane), wp), real(y(lane), wp), &
                                lane, row)
         end do
      end do
   end subroutine lay

   !> The least and the greatest. The intrinsics look for NaN, and so go one by one.
   pure function range_of(values) result(ends)
      real(sp), intent(in) :: values(lanes)
      real(wp) :: ends(2)
      real(sp) :: low(4), high(4)

      low = min(values(1:4), values(5:8), values(9:12), values(13:16))
      high = max(values(1:4), values(5:8), values(9:12), values(13:16))
      ends = [min(low(1), low(2), low(3), low(4)), max(high(1), high(2), high(3), high(4))]
   end function range_of

   pure real(wp) function sigma_at(nodes, table, distance)
      type(area_nodes), intent(in) :: nodes
      class(spread_by_distance), intent(in) :: table
      real(wp), intent(in) :: distance

      sigma_at = sqrt(nodes%variance_scale*table%variance(lateral, nodes%distance_scale*distance) &
                      + nodes%added_variance)
   end function sigma_at

   !> How many even panels a trapezoid needs from a distance on; not rounded.
   pure real(wp) function even_panels(nodes, piece, table, distance)
      type(area_nodes), intent(in) :: nodes
      type(trapezoid), intent(in) :: piece
      class(spread_by_distance), intent(in) :: table
      real(wp), intent(in) :: distance  !< From its downwind side [m]
      real(wp) :: slant

      even_panels = huge(distance)
      if (distance <= nearest) return
      slant = max(abs(piece%lower(2) - piece%lower(1)), abs(piece%upper(2) - piece%upper(1)))
      even_panels = (piece%x(2) - piece%x(1))/(distance*(most_distance_ratio - 1)) &
                    + slant/(most_edge_shift*sigma_at(nodes, table, distance))
   end function even_panels

   pure subroutine add_evenly(nodes, piece, panels, x, y)
      type(area_nodes), intent(inout) :: nodes
      type(trapezoid), intent(in) :: piece
      real(wp), intent(in) :: panels
      real(sp), intent(in) :: x(lanes), y(lanes)
      real(wp), parameter :: enough_for_two_nodes = 0.4_wp
      real(wp) :: place, weight
      integer :: k, count, row

      count = merge(2, 3*ceiling(panels), panels < enough_for_two_nodes)
      call reserve(nodes, nodes%rows + count)
      do k = 0, count - 1
         if (count == 2) then
            place = two_places(k + 1)
            weight = 0.5_wp
         else
            place = (k/3 + three_places(modulo(k, 3) + 1))/(count/3)
            weight = three_weights(modulo(k, 3) + 1)/(count/3)
         end if
         row = nodes%rows + k + 1
         call set_row(nodes%distance(:, row), nodes%lower(:, row), nodes%upper(:, row), &
                      nodes%weight(:, row))
      end do
      nodes%rows = nodes%rows + count

   contains

      !> Plain arrays compile to whole stores.
      pure subroutine set_row(distance, lower, upper, length)
         real(sp), dimension(lanes), intent(out) :: distance, lower, upper, length

         distance = x - along(piece%x)
         lower = along(piece%lower) - y
         upper = along(piece%upper) - y
         length = real(weight*(piece%x(2) - piece%x(1)), sp)
      end subroutine set_row

      pure real(sp) function along(ends)
         real(wp), intent(in) :: ends(2)

         along = real(ends(1) + place*(ends(2) - ends(1)), sp)
      end function along

   end subroutine add_evenly

   pure subroutine add_by_halving(nodes, piece, table, x, y, lane, row)
      type(area_nodes), intent(inout) :: nodes
      type(trapezoid), intent(in) :: piece
      class(spread_by_distance), intent(in) :: table
      real(wp), intent(in) :: x, y  !< Of one receptor
      integer, intent(in) :: lane
      integer, intent(inout) :: row  !< The lane's last so far
      type(station) :: near, far

      far = station(x - piece%x(1), piece%lower(1) - y, piece%upper(1) - y)
      near = station(x - piece%x(2), piece%lower(2) - y, piece%upper(2) - y)
      if (far%distance <= max(nearest, near%distance)) return
      far%sigma = sigma_at(nodes, table, far%distance)
      if (out_of_reach(nodes, near, far)) return
      call add_panel(nodes, table, between(nodes, near, far, max(near%distance, nearest), table), &
                     far, lane, row)
   end subroutine add_by_halving

   pure logical function out_of_reach(nodes, near, far)
      type(area_nodes), intent(in) :: nodes
      type(station), intent(in) :: near, far

      out_of_reach = max(min(near%lower, far%lower), -max(near%upper, far%upper)) &
                     > nodes%reach*far%sigma
   end function out_of_reach

   pure type(station) function between(nodes, near, far, distance, table)
      type(area_nodes), intent(in) :: nodes
      type(station), intent(in) :: near, far
      real(wp), intent(in) :: distance
      class(spread_by_distance), intent(in) :: table
      real(wp) :: share

      share = (distance - near%distance)/(far%distance - near%distance)
      between = station(distance, near%lower + share*(far%lower - near%lower), &
                        near%upper + share*(far%upper - near%upper), &
                        sigma_at(nodes, table, distance))
   end function between

   pure recursive subroutine add_panel(nodes, table, near, far, lane, row)
      type(area_nodes), intent(inout) :: nodes
      class(spread_by_distance), intent(in) :: table
      type(station), intent(in) :: near, far
      integer, intent(in) :: lane
      integer, intent(inout) :: row
      real(wp), parameter :: thinnest = 1e-9_wp  ! Of a panel, relative to its distance
      type(station) :: middle
      real(wp) :: length
      integer :: k

      length = far%distance - near%distance
      if (out_of_reach(nodes, near, far) .or. length < thinnest*far%distance) return
      if (far%distance > most_distance_ratio*near%distance &
          .or. max(shift(near%lower, far%lower), shift(near%upper, far%upper)) &
          > most_edge_shift) then
         middle = between(nodes, near, far, sqrt(near%distance*far%distance), table)
         call add_panel(nodes, table, near, middle, lane, row)
         call add_panel(nodes, table, middle, far, lane, row)
         return
      end if
      do k = 1, size(three_places)
         row = row + 1
         if (row > nodes%rows) call add_empty_row(nodes)
         nodes%distance(lane, row) = real(near%distance + three_places(k)*length, sp)
         nodes%lower(lane, row) = real(near%lower + three_places(k)*(far%lower - near%lower), sp)
         nodes%upper(lane, row) = real(near%upper + three_places(k)*(far%upper - near%upper), sp)
         nodes%weight(lane, row) = real(three_weights(k)*length, sp)
      end do

   contains

      !> How far an edge moves over the panel, in sigmas, while it is within reach.
      pure real(wp) function shift(near_edge, far_edge)
         real(wp), intent(in) :: near_edge, far_edge

         shift = abs(max(-area_reach, min(near_edge/near%sigma, area_reach)) &
                     - max(-area_reach, min(far_edge/far%sigma, area_reach)))
      end function shift

   end subroutine add_panel

   pure subroutine add_empty_row(nodes)
      type(area_nodes), intent(inout) :: nodes

      call reserve(nodes, nodes%rows + 1)
      nodes%rows = nodes%rows + 1
      nodes%distance(:lanes, nodes%rows) = 1
      nodes%lower(:lanes, nodes%rows) = 0
      nodes%upper(:lanes, nodes%rows) = 0
      nodes%weight(:lanes, nodes%rows) = 0
   end subroutine add_empty_row

   pure subroutine reserve(nodes, rows)
      type(area_nodes), intent(inout) :: nodes
      integer, intent(in) :: rows

      if (allocated(nodes%weight)) then
         if (rows <= size(nodes%weight, 2)) return
      end if
      call grow(nodes%distance)
      call grow(nodes%lower)
      call grow(nodes%upper)
      call grow(nodes%weight)

   contains

      pure subroutine grow(array)
         real(sp), allocatable, intent(inout) :: array(:, :)
         real(sp), allocatable :: larger(:, :)

         allocate (larger(lanes, 2*rows + 128))
         if (allocated(array)) larger(:, :size(array, 2)) = array
         call move_alloc(larger, array)
      end subroutine grow

   end subroutine reserve

end module pyplume_area_nodes_isa
