!> The least change of a layer's wind that removes a divergence, by multigrid.
!>
!> The change is the centred difference of a potential that is 0 on the domain's edges. Centred
!> differences of centred differences join only every second cell. With the potential mirrored in
!> the edges, the odd cells of a row followed by its even cells, reversed and negated, make a ring
!> of neighbours: so the problem is the five-point Poisson equation on a torus, of any size.
module pyplume_multigrid
   use, intrinsic :: iso_fortran_env, only: int64
   use pyplume_kinds, only: sp, wp
   implicit none(type, external)
   private
   public :: project

   real(wp), parameter :: damping = 0.8_wp  !< Of Jacobi's sweeps; the best for five points

contains

   !> V-cycles until no cell has more than the limit left. Each costs in proportion to the cells.
   pure subroutine project(divergence, spacing, limit, most_cycles, du, dv, cycles)
      real(sp), intent(in) :: divergence(:, :)  !< [s-1]
      real(wp), intent(in) :: spacing, limit  !< [m], [s-1]
      integer, intent(in) :: most_cycles
      real(sp), intent(out) :: du(:, :), dv(:, :)  !< [m s-1]
      integer, intent(out) :: cycles
      real(wp), allocatable :: source(:, :), ring(:, :), potential(:, :), left(:, :)
      integer :: nx, ny, j, at_x(size(du, 1)), at_y(size(du, 2))
      real(wp) :: sign_x(size(du, 1)), sign_y(size(du, 2))

      nx = size(du, 1)
      ny = size(du, 2)
      call unfold(at_x, sign_x)
      call unfold(at_y, sign_y)
      allocate (source(nx, ny), left(nx, ny), potential(0:nx + 1, 0:ny + 1))
      allocate (ring(0:nx + 1, 0:ny + 1), source=0.0_wp)
      do j = 1, ny
         source(at_x, at_y(j)) = sign_x*sign_y(j)*divergence(:, j)
      end do
      ! A chequerboard is no wind's divergence, and cannot be removed.
      source = source - sum(source)/size(source)
      left = source
      cycles = 0
      do while (cycles < most_cycles .and. any(abs(left) > limit))
         call v_cycle(source, [1.0_wp, 1.0_wp], ring)
         call residual(source, [1.0_wp, 1.0_wp], ring, left)
         cycles = cycles + 1
      end do
      do j = 1, ny
         potential(1:nx, j) = 2*spacing*sign_x*sign_y(j)*ring(at_x, at_y(j))
      end do
      potential([0, nx + 1], 1:ny) = -potential([1, nx], 1:ny)
      potential(1:nx, [0, ny + 1]) = -potential(1:nx, [1, ny])
      du = real(potential(2:, 1:ny) - potential(:nx - 1, 1:ny), sp)
      dv = real(potential(1:nx, 2:) - potential(1:nx, :ny - 1), sp)
   end subroutine project

   pure subroutine unfold(at, signs)
      integer, intent(out) :: at(:)  !< Each cell's place on the ring
      real(wp), intent(out) :: signs(:)
      integer :: i

      do i = 1, size(at)
         at(i) = merge((i + 1)/2, size(at) + 1 - i/2, mod(i, 2) == 1)
         signs(i) = merge(1, -1, mod(i, 2) == 1)
      end do
   end subroutine unfold

   !> Improve x in -laplacian(x) = source, in finite volumes.
   pure recursive subroutine v_cycle(source, sides, x)
      real(wp), contiguous, intent(in) :: source(:, :)
      real(wp), intent(in) :: sides(2)  !< Of a cell
      real(wp), contiguous, intent(inout) :: x(0:, 0:)  !< With a rim
      real(wp), allocatable :: left(:, :), coarse_source(:, :), coarse(:, :), row(:)
      integer :: n(2), m(2), west(size(source, 1)), south(size(source, 2)), i, j
      real(wp) :: east(size(source, 1)), north(size(source, 2))

      n = shape(source)
      if (all(n == 1)) return
      m = (n + 1)/2
      allocate (left, mold=source)
      call jacobi(source, sides, x, left)
      call residual(source, sides, x, left)
      call between(m(1), west, east)
      call between(m(2), south, north)
      allocate (coarse(0:m(1) + 1, 0:m(2) + 1), row(0:m(1) + 1), source=0.0_wp)
      do j = 1, n(2)
         row = 0
         do i = 1, n(1)
            row(west(i)) = row(west(i)) + (1 - east(i))*left(i, j)
            row(west(i) + 1) = row(west(i) + 1) + east(i)*left(i, j)
         end do
         coarse(:, south(j)) = coarse(:, south(j)) + (1 - north(j))*row
         coarse(:, south(j) + 1) = coarse(:, south(j) + 1) + north(j)*row
      end do
      coarse(m(1), :) = coarse(m(1), :) + coarse(0, :)
      coarse(1, :) = coarse(1, :) + coarse(m(1) + 1, :)
      coarse(:, m(2)) = coarse(:, m(2)) + coarse(:, 0)
      coarse(:, 1) = coarse(:, 1) + coarse(:, m(2) + 1)
      coarse_source = coarse(1:m(1), 1:m(2))
      coarse = 0
      call v_cycle(coarse_source, sides*n/m, coarse)
      call wrap(coarse)
      do j = 1, n(2)
         row = (1 - north(j))*coarse(:, south(j)) + north(j)*coarse(:, south(j) + 1)
         do i = 1, n(1)
            x(i, j) = x(i, j) + (1 - east(i))*row(west(i)) + east(i)*row(west(i) + 1)
         end do
      end do
      call jacobi(source, sides, x, left)
   end subroutine v_cycle

   !> Where the centres of a ring's cells lie between those of a coarser ring. They need not nest.
   pure subroutine between(coarse_count, lower, share)
      integer, intent(in) :: coarse_count
      integer, intent(out) :: lower(:)
      real(wp), intent(out) :: share(:)  !< Of the upper one
      integer :: i

      do i = 1, size(lower)
         share(i) = (i - 0.5_wp)*coarse_count/size(lower) + 0.5_wp
      end do
      lower = int(share)
      share = share - lower
   end subroutine between

   !> A ring of one cell has no neighbours.
   pure function couplings(n, sides)
      integer, intent(in) :: n(2)
      real(wp), intent(in) :: sides(2)
      real(wp) :: couplings(2)

      couplings = merge([sides(2)/sides(1), sides(1)/sides(2)], 0.0_wp, n > 1)
   end function couplings

   pure subroutine jacobi(source, sides, x, left)
      real(wp), contiguous, intent(in) :: source(:, :)
      real(wp), intent(in) :: sides(2)
      real(wp), contiguous, intent(inout) :: x(0:, 0:)
      real(wp), contiguous, intent(out) :: left(:, :)  !< Room to work in
      integer :: sweep

      do sweep = 1, 2
         call residual(source, sides, x, left)
         associate (inner => x(1:size(source, 1), 1:size(source, 2)))
            inner = inner + damping/(2*sum(couplings(shape(source), sides)))*left
         end associate
      end do
   end subroutine jacobi

   pure subroutine residual(source, sides, x, left)
      real(wp), contiguous, intent(in) :: source(:, :)
      real(wp), intent(in) :: sides(2)
      real(wp), contiguous, intent(inout) :: x(0:, 0:)
      real(wp), contiguous, intent(out) :: left(:, :)
      real(wp) :: c(2)
      integer(int64) :: i, j  ! Indices that may wrap would be gathered one by one

      c = couplings(shape(source), sides)
      call wrap(x)
      do j = 1, size(source, 2)
         do i = 1, size(source, 1)
            left(i, j) = source(i, j) + c(1)*(x(i - 1, j) + x(i + 1, j) - 2*x(i, j)) &
                         + c(2)*(x(i, j - 1) + x(i, j + 1) - 2*x(i, j))
         end do
      end do
   end subroutine residual

   pure subroutine wrap(x)
      real(wp), contiguous, intent(inout) :: x(0:, 0:)

      associate (nx => ubound(x, 1) - 1, ny => ubound(x, 2) - 1)
         x(0, :) = x(nx, :)
         x(nx + 1, :) = x(1, :)
         x(:, 0) = x(:, ny)
         x(:, ny + 1) = x(:, 1)
      end associate
   end subroutine wrap

end module pyplume_multigrid
