!> Quadrature nodes for the integral over an area source, upwind from a receptor.
!>
!> Across the wind the integral is exact, a difference of two normal distributions. Along it, each
!> trapezoid is halved until both the distance and the edges' positions in sigmas change little
!> over a panel, which then takes three Gauss-Legendre nodes.
module pyplume_area_nodes
   use pyplume_geometry, only: trapezoid
   use pyplume_kinds, only: sp, wp
   use pyplume_sigma_table, only: lateral, sigma_table
   implicit none(type, external)
   private
   public :: area_nodes, area_reach

   real(wp), parameter :: area_reach = 5  !< Sigmas beyond which an area gives nothing
   real(wp), parameter :: nearest = 1.01_wp  !< The integral starts this far upwind [m]
   real(wp), parameter :: most_distance_ratio = 1.4_wp, most_edge_shift = 1.25_wp

   type :: area_nodes
      integer :: count = 0
      real(sp), allocatable :: distance(:)  !< Upwind of the receptor [m]
      real(sp), allocatable :: lower(:), upper(:)  !< The area's edges, across from it [m]
      real(sp), allocatable :: weight(:)  !< [m]
   contains
      procedure :: add_receptor
   end type area_nodes

   !> A line across a trapezoid.
   type :: station
      real(wp) :: distance = 0, lower = 0, upper = 0, sigma = 0  !< [m]
   end type station

contains

   !> Append the nodes of one receptor.
   pure subroutine add_receptor(self, pieces, table, x, y)
      class(area_nodes), intent(inout) :: self
      type(trapezoid), intent(in) :: pieces(:)
      type(sigma_table), intent(in) :: table
      real(wp), intent(in) :: x, y  !< Of the receptor, in the frame of the pieces [m]
      type(station) :: near, far
      integer :: i

      do i = 1, size(pieces)
         associate (piece => pieces(i))
            far = station(x - piece%x(1), piece%lower(1) - y, piece%upper(1) - y)
            near = station(x - piece%x(2), piece%lower(2) - y, piece%upper(2) - y)
         end associate
         if (far%distance <= max(nearest, near%distance)) cycle
         far%sigma = sqrt(table%variance(lateral, far%distance))
         if (out_of_reach(near, far)) cycle
         call add_panel(self, table, between(near, far, max(near%distance, nearest), table), far)
      end do
   end subroutine add_receptor

   pure logical function out_of_reach(near, far)
      type(station), intent(in) :: near, far

      out_of_reach = max(min(near%lower, far%lower), -max(near%upper, far%upper)) &
                     > area_reach*far%sigma
   end function out_of_reach

   pure type(station) function between(near, far, distance, table)
      type(station), intent(in) :: near, far
      real(wp), intent(in) :: distance
      type(sigma_table), intent(in) :: table
      real(wp) :: share

      share = (distance - near%distance)/(far%distance - near%distance)
      between = station(distance, near%lower + share*(far%lower - near%lower), &
                        near%upper + share*(far%upper - near%upper), &
                        sqrt(table%variance(lateral, distance)))
   end function between

   pure recursive subroutine add_panel(nodes, table, near, far)
      type(area_nodes), intent(inout) :: nodes
      type(sigma_table), intent(in) :: table
      type(station), intent(in) :: near, far
      real(wp), parameter :: place(*) = (1 + [-1, 0, 1]*sqrt(0.6_wp))/2
      real(wp), parameter :: weight(*) = [5, 8, 5]/18.0_wp
      real(wp), parameter :: thinnest = 1e-9_wp  ! Of a panel, relative to its distance
      type(station) :: middle
      real(wp) :: length
      integer :: first, last

      length = far%distance - near%distance
      if (out_of_reach(near, far) .or. length < thinnest*far%distance) return
      if (far%distance > most_distance_ratio*near%distance &
          .or. max(shift(near%lower, far%lower), shift(near%upper, far%upper)) &
          > most_edge_shift) then
         middle = between(near, far, sqrt(near%distance*far%distance), table)
         call add_panel(nodes, table, near, middle)
         call add_panel(nodes, table, middle, far)
         return
      end if
      first = nodes%count + 1
      last = nodes%count + size(place)
      call reserve(nodes, last)
      nodes%distance(first:last) = real(near%distance + place*length, sp)
      nodes%lower(first:last) = real(near%lower + place*(far%lower - near%lower), sp)
      nodes%upper(first:last) = real(near%upper + place*(far%upper - near%upper), sp)
      nodes%weight(first:last) = real(weight*length, sp)
      nodes%count = last

   contains

      !> How far an edge moves over the panel, in sigmas, while it is within reach.
      pure real(wp) function shift(near_edge, far_edge)
         real(wp), intent(in) :: near_edge, far_edge

         shift = abs(max(-area_reach, min(near_edge/near%sigma, area_reach)) &
                     - max(-area_reach, min(far_edge/far%sigma, area_reach)))
      end function shift

   end subroutine add_panel

   pure subroutine reserve(nodes, count)
      type(area_nodes), intent(inout) :: nodes
      integer, intent(in) :: count
      integer, parameter :: initial = 1024

      if (.not. allocated(nodes%distance)) then
         allocate (nodes%distance(initial), nodes%lower(initial), nodes%upper(initial), &
                   nodes%weight(initial), source=0.0_sp)
      else if (count > size(nodes%distance)) then
         nodes%distance = [nodes%distance, nodes%distance]
         nodes%lower = [nodes%lower, nodes%lower]
         nodes%upper = [nodes%upper, nodes%upper]
         nodes%weight = [nodes%weight, nodes%weight]
      end if
   end subroutine reserve

end module pyplume_area_nodes
