!> Passes of the filter 1/2, 1/8, 1/8, 1/8, 1/8 over a layer's wind.
module pyplume_smoothing_isa
   use pyplume_kinds, only: sp
   implicit none(type, external)
   private
   public :: smooth

contains

   !> Beyond an edge, the component across it keeps its edge value from before the first pass, and
   !> the other is the cell's own.
   pure subroutine smooth(passes, in_place, u, v, spared)
      integer, intent(in) :: passes
      logical, intent(in) :: in_place  !< Use new values at once, as CALMET does
      real(sp), contiguous, intent(inout) :: u(:, :), v(:, :)
      logical, intent(in), optional :: spared(:, :)
      real(sp), allocatable :: a(:, :), b(:, :)
      real(sp) :: west_a, west_b
      integer :: nx, ny, pass, i, j

      if (passes < 1) return
      nx = size(u, 1)
      ny = size(u, 2)
      allocate (a(0:nx + 1, 0:ny + 1), b(0:nx + 1, 0:ny + 1))
      a(0, 1:ny) = u(1, :)
      a(nx + 1, 1:ny) = u(nx, :)
      b(1:nx, 0) = v(:, 1)
      b(1:nx, ny + 1) = v(:, ny)
      do pass = 1, passes
         a(1:nx, 1:ny) = u
         b(1:nx, 1:ny) = v
         a(1:nx, 0) = u(:, 1)
         a(1:nx, ny + 1) = u(:, ny)
         b(0, 1:ny) = v(1, :)
         b(nx + 1, 1:ny) = v(nx, :)
         do j = 1, ny
            u(:, j) = a(1:nx, j)/2 + ((a(:nx - 1, j) + a(2:, j)) &
                                      + (a(1:nx, j - 1) + a(1:nx, j + 1)))/8
            v(:, j) = b(1:nx, j)/2 + ((b(:nx - 1, j) + b(2:, j)) &
                                      + (b(1:nx, j - 1) + b(1:nx, j + 1)))/8
            if (in_place) then
               ! Each cell's change passes an eighth of itself on to the east.
               u(:, j) = u(:, j) - a(1:nx, j)
               v(:, j) = v(:, j) - b(1:nx, j)
               if (present(spared)) then
                  west_a = 0
                  west_b = 0
                  do i = 1, nx
                     west_a = merge(0.0_sp, u(i, j) + west_a/8, spared(i, j))
                     west_b = merge(0.0_sp, v(i, j) + west_b/8, spared(i, j))
                     u(i, j) = west_a
                     v(i, j) = west_b
                  end do
               else
                  call pass_eastward(u(:, j))
                  call pass_eastward(v(:, j))
               end if
               u(:, j) = u(:, j) + a(1:nx, j)
               v(:, j) = v(:, j) + b(1:nx, j)
               a(1:nx, j) = u(:, j)
               b(1:nx, j) = v(:, j)
            else if (present(spared)) then
               u(:, j) = merge(a(1:nx, j), u(:, j), spared(:, j))
               v(:, j) = merge(b(1:nx, j), v(:, j), spared(:, j))
            end if
         end do
      end do
   end subroutine smooth

   !> change(i) = change(i) + change(i - 1)/8 in turn, as a series whose ninth term is below the
   !> precision; three steps of doubling reach, unlike the recurrence, can be vectorised.
   pure subroutine pass_eastward(change)
      real(sp), contiguous, intent(inout) :: change(:)
      real(sp) :: one(-1:size(change)), two(-3:size(change))
      integer :: n

      n = size(change)
      one(:0) = 0
      two(:0) = 0
      one(1) = change(1)
      one(2:) = change(2:) + change(:n - 1)/8
      two(1:) = one(1:) + one(:n - 2)/64
      change = two(1:) + two(:n - 4)/4096
   end subroutine pass_eastward

end module pyplume_smoothing_isa
