!> One class's dispersion curves as a table, so that no inner loop knows which scheme is in use.
!>
!> The nodes are the single-precision numbers whose lower bits are zero: 256 to each doubling of
!> the distance. A distance finds its row by a shift of its bits, with no logarithm. Linear
!> interpolation is within 2e-5 of a smooth curve, and 2e-4 at a kink between two power laws.
module pyplume_sigma_table
   use, intrinsic :: iso_fortran_env, only: int32
   use pyplume_kinds, only: is_set, sp, wp
   use pyplume_sigma_curves, only: sigma_curves
   use pyplume_status, only: status_type
   implicit none(type, external)
   private
   public :: spread_by_distance, sigma_table, new_sigma_table, lateral, vertical
   public :: nearest_node, farthest_node, first_row, last_row, row_bits, row_length

   integer, parameter :: lateral = 1, vertical = 3  !< Where each variance stands in a row
   integer, parameter :: row_length = 4
   integer, parameter :: row_bits = 15  !< The bits of a distance below those that name its row
   real(sp), parameter :: nearest_node = 2.0_sp**(-6)  !< [m]
   !> So far out because a stable curve needs such a virtual distance to reach a large sigma_z.
   real(sp), parameter :: farthest_node = 2.0_sp**34
   integer, parameter :: first_row = shiftr(transfer(nearest_node, 0_int32), row_bits)
   integer, parameter :: last_row = shiftr(transfer(farthest_node, 0_int32), row_bits)

   type, abstract :: spread_by_distance
   contains
      procedure(variance_interface), deferred :: variance
   end type spread_by_distance

   type, extends(spread_by_distance) :: sigma_table
      !> For each node: sigma_y**2, its step to the next node, and the same for sigma_z [m2]
      real(sp), allocatable :: rows(:, :)
      class(sigma_curves), allocatable :: curves
      real(wp) :: class = 0
   contains
      procedure :: variance
      procedure :: virtual_distance
      procedure :: inverse
   end type sigma_table

   abstract interface
      !> sigma**2 at a distance [m2].
      pure real(wp) function variance_interface(self, direction, distance)
         import :: spread_by_distance, wp
         implicit none(type, external)
         class(spread_by_distance), intent(in) :: self
         integer, intent(in) :: direction  !< `lateral` or `vertical`
         real(wp), intent(in) :: distance  !< [m]
      end function variance_interface
   end interface

contains

   subroutine new_sigma_table(curves, class, table, status)
      class(sigma_curves), intent(in) :: curves
      real(wp), intent(in) :: class  !< 1 to 6 in steps of a half
      type(sigma_table), intent(out) :: table
      type(status_type), intent(inout) :: status
      real(wp), parameter :: smallest = 1e-4_wp, largest = 1e7_wp  ! Keep products in range [m]
      real(wp) :: sigma(2), before(2)
      integer :: row, stat

      allocate (table%rows(row_length, first_row:last_row), source=0.0_sp, stat=stat)
      call status%check_allocation(stat, "a table of sigmas")
      if (status%failed()) return
      table%curves = curves
      table%class = class
      before = smallest
      do row = first_row, last_row
         call curves%spreads_in_class(class, node(row), sigma(1), sigma(2))
         before = min(max(sigma, before), largest)  ! A plume never narrows
         table%rows([lateral, vertical], row) = real(before**2, sp)
      end do
      associate (values => table%rows(lateral::2, :))
         table%rows(lateral + 1::2, :last_row - 1) = values(:, 2:) - values(:, :size(values, 2) - 1)
      end associate
   end subroutine new_sigma_table

   pure real(wp) function node(row)
      integer, intent(in) :: row

      node = transfer(shiftl(row, row_bits), 1.0_sp)
   end function node

   !> sigma**2 at a distance [m2].
   pure real(wp) function variance(self, direction, distance)
      class(sigma_table), intent(in) :: self
      integer, intent(in) :: direction  !< `lateral` or `vertical`
      real(wp), intent(in) :: distance  !< [m]
      integer :: bits, row

      bits = transfer(min(max(real(distance, sp), nearest_node), farthest_node), bits)
      row = shiftr(bits, row_bits)
      variance = self%rows(direction, row) &
                 + self%rows(direction + 1, row)*(ibits(bits, 0, row_bits)/2.0_wp**row_bits)
   end function variance

   !> The distance at which a curve reaches a spread [m].
   pure real(wp) function virtual_distance(self, direction, sigma) result(distance)
      class(sigma_table), intent(in) :: self
      integer, intent(in) :: direction  !< `lateral` or `vertical`
      real(wp), intent(in) :: sigma  !< [m]
      real(wp), parameter :: negligible = 0.01_wp  ! [m]

      distance = 0
      if (sigma <= negligible) return
      if (direction == lateral .and. self%class == aint(self%class)) then
         distance = self%curves%fitted_distance_y(nint(self%class), sigma)
         if (is_set(distance)) return
      end if
      distance = self%inverse(direction, sigma**2)
   end function virtual_distance

   !> The distance at which the table has a variance [m].
   pure real(wp) function inverse(self, direction, variance) result(distance)
      class(sigma_table), intent(in) :: self
      integer, intent(in) :: direction  !< `lateral` or `vertical`
      real(wp), intent(in) :: variance  !< [m2]
      integer :: below, above, left, half

      below = first_row
      left = last_row - first_row
      do while (left > 1)  ! A product in place of a branch, which would be guessed wrong each time
         half = left/2
         below = below + half*merge(1, 0, self%rows(direction, below + half) < variance)
         left = left - half
      end do
      above = below + 1
      distance = node(below)
      associate (short => variance - self%rows(direction, below), &
                 step => self%rows(direction + 1, below))
         if (short > 0 .and. step > 0) then
            distance = distance + (node(above) - distance)*min(short/step, 1.0_wp)
         end if
      end associate
   end function inverse

end module pyplume_sigma_table
