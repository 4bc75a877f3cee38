!> The random numbers with which particles start, for many particles at a time.
module pyplume_particle_draws_isa
   use pyplume_constants, only: pi
   use pyplume_kinds, only: sp
   use pyplume_random_isa, only: random_bits, uniform_of
   use pyplume_swarm, only: draw_count, first_draws
   use pyplume_vector_math_isa, only: binary_log
   implicit none(type, external)
   private
   public :: draw_starts

contains

   !> For the n particles of an ensemble that follow the first `born`.
   pure subroutine draw_starts(key, born, n, draws)
      integer, value :: key, born, n
      type(first_draws), intent(inout) :: draws
      integer :: i, k

      do i = 1, n
         draws%key(i) = random_bits(key, born + i)
         draws%counter(i) = random_bits(not(key), born + i)
      end do
      do k = 1, draw_count
         call draw_next(n, draws%key, draws%counter, draws%uniform(:, k))
      end do
      do k = 1, size(draws%normal, 2), 2
         call draw_normals(n, draws%key, draws%counter, draws%normal(:, k), draws%normal(:, k + 1))
      end do
   end subroutine draw_starts

   pure subroutine draw_next(n, key, counter, uniform)
      integer, intent(in) :: n, key(n)
      integer, intent(inout) :: counter(n)
      real(sp), intent(out) :: uniform(n)

      uniform = uniform_of(random_bits(key, counter))
      counter = counter + 1
   end subroutine draw_next

   !> By Box and Muller (1958). The series of the half angle turn a pair by under 2e-6.
   pure subroutine draw_normals(n, key, counter, one, other)
      integer, intent(in) :: n, key(n)
      integer, intent(inout) :: counter(n)
      real(sp), intent(out) :: one(n), other(n)
      real(sp) :: radius, half, square, sine, cosine
      integer :: i

      call draw_next(n, key, counter, one)
      call draw_next(n, key, counter, other)
      do i = 1, n
         radius = sqrt(abs(2*log(2.0_sp)*binary_log(one(i))))
         half = real(pi, sp)*(other(i) - 0.5_sp)
         square = -half**2
         sine = 1/5040.0_sp + square*(1/362880.0_sp + square*(1/39916800.0_sp))
         sine = half*(1 + square*(1/6.0_sp + square*(1/120.0_sp + square*sine)))
         cosine = 1/720.0_sp + square*(1/40320.0_sp + square*(1/3628800.0_sp))
         cosine = 1 + square*(0.5_sp + square*(1/24.0_sp + square*cosine))
         one(i) = radius*(cosine**2 - sine**2)
         other(i) = radius*2*sine*cosine
      end do
   end subroutine draw_normals

end module pyplume_particle_draws_isa
