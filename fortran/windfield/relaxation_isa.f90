!> CALMET's way to reduce a layer's divergence: Jacobi's sweeps, four to an iteration.
module pyplume_relaxation_isa
   use, intrinsic :: iso_c_binding, only: c_intptr_t, c_loc
   use, intrinsic :: iso_fortran_env, only: int64
   use pyplume_kinds, only: sp, wp
   implicit none(type, external)
   private
   public :: relax

   integer, parameter :: line = 16  !< The numbers in a line of the cache, and in the widest vector

contains

   !> In a sweep, each cell pushes its divergence out through its neighbours' winds. Only the sum of
   !> those pushes is kept, whose centred differences are the change. The wind beyond an edge
   !> copies that at the edge, one sweep late.
   pure subroutine relax(divergence, spacing, limit, most_iterations, du, dv)
      real(sp), contiguous, intent(in) :: divergence(:, :)  !< [s-1]
      real(wp), intent(in) :: spacing, limit  !< [m], [s-1]
      integer, intent(in) :: most_iterations
      real(sp), contiguous, intent(out) :: du(:, :), dv(:, :)  !< [m s-1]
      real(sp), allocatable, target :: room(:)
      integer(int64) :: nx, ny, width, plane, first

      nx = size(du, 1)
      ny = size(du, 2)
      ! Each row runs from -1 to `width`, in whole lines, and its cell 1 begins a line.
      width = line*((nx - 1)/line + 2) - 2
      plane = (width + 2)*(ny + 4)
      allocate (room(3*plane + 2*line), source=0.0_sp)
      first = 1 + modulo(-2 - transfer(c_loc(room), 0_c_intptr_t)/4, int(line, c_intptr_t))
      call iterate(nx, ny, width, divergence, real(spacing/2, sp), real(limit, sp), &
                   most_iterations, room(first:), room(first + plane:), room(first + 2*plane:), &
                   du, dv)
   end subroutine relax

   pure subroutine iterate(nx, ny, width, divergence, scale, limit, most, source, older, newer, &
                           du, dv)
      integer(int64), value :: nx, ny, width
      real(sp), intent(in) :: divergence(nx, ny), scale, limit
      integer, intent(in) :: most
      real(sp), dimension(-1:width, -1:ny + 2), intent(inout) :: source, older, newer
      real(sp), intent(out) :: du(nx, ny), dv(nx, ny)
      integer(int64) :: row, tried, j
      integer :: iteration

      source(1:nx, 1:ny) = divergence
      do j = 1, ny
         call sweep_row(nx, ny, width, j, source, older, newer)
      end do
      row = 1
      iterations: do iteration = 1, most
         ! What a sweep adds is the divergence that was left before it. A row that had too much
         ! is likely to have it still.
         rows: do tried = 1, ny
            if (count(abs(newer(1:nx, row) - older(1:nx, row)) > limit) > 0) exit rows
            row = mod(row, ny) + 1
         end do rows
         if (tried > ny) exit iterations
         ! Each sweep follows three rows behind the last, while those rows are still in the cache.
         do j = 1, ny + 9
            if (j <= ny) call sweep_row(nx, ny, width, j, source, newer, older)
            if (j > 3 .and. j <= ny + 3) call sweep_row(nx, ny, width, j - 3, source, older, newer)
            if (j > 6 .and. j <= ny + 6) call sweep_row(nx, ny, width, j - 6, source, newer, older)
            if (j > 9) call sweep_row(nx, ny, width, j - 9, source, older, newer)
         end do
      end do iterations
      du = scale*(older(2:nx + 1, 1:ny) - older(0:nx - 1, 1:ny))
      dv = scale*(older(1:nx, 2:ny + 1) - older(1:nx, 0:ny - 1))
   end subroutine iterate

   !> In whole vectors: what they leave beyond the outer rim reaches no cell.
   pure subroutine sweep_row(nx, ny, width, j, source, now, next)
      integer(int64), value :: nx, ny, width, j
      real(sp), intent(in) :: source(-1:width, -1:ny + 2), now(-1:width, -1:ny + 2)
      real(sp), intent(inout) :: next(-1:width, -1:ny + 2)
      integer(int64) :: start, i

      do start = 0, nx - 1, line
         do i = 1, line
            next(start + i, j) = source(start + i, j) &
                                 + ((now(start + i - 2, j) + now(start + i + 2, j)) &
                                    + (now(start + i, j - 2) + now(start + i, j + 2)))/4
         end do
      end do
      ! The inner rim is 0, and the outer is whatever gives the late wind beyond the edge.
      next(nx + 1, j) = 0
      next(-1, j) = next(1, j) - now(2, j)
      next(nx + 2, j) = next(nx, j) - now(nx - 1, j)
      if (j == 1) next(1:nx, -1) = next(1:nx, 1) - now(1:nx, 2)
      if (j == ny) next(1:nx, ny + 2) = next(1:nx, ny) - now(1:nx, ny - 1)
   end subroutine sweep_row

end module pyplume_relaxation_isa
