!> CALMET's way to reduce a layer's divergence: Jacobi's sweeps, four to an iteration.
module pyplume_relaxation_isa
   use pyplume_kinds, only: sp, wp
   implicit none(type, external)
   private
   public :: relax

contains

   !> In a sweep, each cell pushes its divergence out through its neighbours' winds. Only the sum of
   !> those pushes is kept, whose centred differences are the change. The wind beyond an edge
   !> copies that at the edge, one sweep late.
   pure subroutine relax(divergence, spacing, limit, most_iterations, du, dv)
      real(sp), contiguous, intent(in) :: divergence(:, :)  !< [s-1]
      real(wp), intent(in) :: spacing, limit  !< [m], [s-1]
      integer, intent(in) :: most_iterations
      real(sp), contiguous, intent(out) :: du(:, :), dv(:, :)  !< [m s-1]
      real(sp), allocatable :: older(:, :), newer(:, :), source(:, :)
      integer :: nx, ny, iteration, row, tried

      nx = size(du, 1)
      ny = size(du, 2)
      allocate (older(-1:nx + 2, -1:ny + 2), newer(-1:nx + 2, -1:ny + 2), source=0.0_sp)
      source = divergence
      call sweep(nx, ny, source, older, newer)
      row = 1
      iterations: do iteration = 1, most_iterations
         ! What a sweep adds is the divergence that was left before it. A row that had too much
         ! is likely to have it still.
         rows: do tried = 1, ny
            if (count(abs(newer(1:nx, row) - older(1:nx, row)) > real(limit, sp)) > 0) exit rows
            row = mod(row, ny) + 1
         end do rows
         if (tried > ny) exit iterations
         call sweep(nx, ny, source, newer, older)
         call sweep(nx, ny, source, older, newer)
         call sweep(nx, ny, source, newer, older)
         call sweep(nx, ny, source, older, newer)
      end do iterations
      du = real(spacing/2, sp)*(older(2:nx + 1, 1:ny) - older(0:nx - 1, 1:ny))
      dv = real(spacing/2, sp)*(older(1:nx, 2:ny + 1) - older(1:nx, 0:ny - 1))
   end subroutine relax

   pure subroutine sweep(nx, ny, source, now, other)
      integer, intent(in) :: nx, ny
      real(sp), intent(in) :: source(nx, ny)
      real(sp), intent(inout) :: now(-1:nx + 2, -1:ny + 2)
      real(sp), intent(inout) :: other(-1:nx + 2, -1:ny + 2)  !< The sweep before, then the next

      ! The outer rim is whatever gives the late wind beyond the edge.
      now(-1, 1:ny) = now(1, 1:ny) - other(2, 1:ny)
      now(nx + 2, 1:ny) = now(nx, 1:ny) - other(nx - 1, 1:ny)
      now(1:nx, -1) = now(1:nx, 1) - other(1:nx, 2)
      now(1:nx, ny + 2) = now(1:nx, ny) - other(1:nx, ny - 1)
      other(1:nx, 1:ny) = source + ((now(:nx - 2, 1:ny) + now(3:, 1:ny)) &
                                    + (now(1:nx, :ny - 2) + now(1:nx, 3:)))/4
   end subroutine sweep

end module pyplume_relaxation_isa
