!> Prints the CPU nanoseconds of the least that an engine must do: one Gaussian, and one step of a
!> particle. All is in the first cache, in whole vectors, with no table, sorting or sum by source.
!> `limits.py` compiles it in one file with the library's vector maths.
program bare_kernels
   use pyplume_kinds, only: sp, wp
   use pyplume_random_isa, only: bell_of, random_bits
   use pyplume_vector_math_isa, only: decline
   implicit none(type, external)
   integer, parameter :: n = 512, passes = 20000, trials = 7
   real(sp), dimension(n) :: y, variance_y, variance_z, total, x, z, u, w
   real(wp) :: clock(3), best(2)
   integer :: key(n), trial, pass, i

   key = random_bits(1, [(i, i=1, n)])
   y = 100*bell_of(key)
   variance_y = 1e4_sp + y
   variance_z = 2e3_sp + y
   total = 0
   x = 0
   z = 50
   u = 0
   w = 0
   best = huge(best)
   do trial = 1, trials
      call cpu_time(clock(1))
      do pass = 1, passes
         call add_gaussians(50 + 1e-3_sp*pass)
      end do
      call cpu_time(clock(2))
      do pass = 1, passes
         call step_particles(2*(trial*passes + pass))
      end do
      call cpu_time(clock(3))
      best = min(best, clock(2:) - clock(:2))
   end do
   ! The sums keep the compiler from dropping the work.
   print *, 1e9_wp*best/(real(n, wp)*passes), sum(total), sum(x), sum(z)

contains

   !> A plume at the ground, without a lid, whose spreads are known.
   subroutine add_gaussians(height)
      real(sp), value :: height
      real(sp) :: inverse
      integer :: k

      do k = 1, n
         inverse = 1/(variance_y(k)*variance_z(k) + height)
         total(k) = total(k) + sqrt(inverse) &
                    *decline((y(k)**2*variance_z(k) + height**2*variance_y(k))*inverse/2)
      end do
   end subroutine add_gaussians

   !> Two velocities with memory, as the engine has, in even turbulence over reflecting ground.
   subroutine step_particles(counter)
      integer, value :: counter
      real(sp), parameter :: memory = 0.8_sp, noise = 0.6_sp, wind = 4, dt = 10
      integer :: k

      do k = 1, n
         u(k) = memory*u(k) + noise*bell_of(random_bits(key(k), counter))
         w(k) = memory*w(k) + noise*bell_of(random_bits(key(k), counter + 1))
         x(k) = x(k) + dt*(wind + u(k))
         z(k) = abs(z(k) + dt*w(k))
      end do
   end subroutine step_particles

end program bare_kernels
