!> One step of the random walk for a swarm in one station's weather.
module pyplume_particle_walk_isa
   use, intrinsic :: iso_fortran_env, only: int32
   use pyplume_kinds, only: sp
   use pyplume_particle_arrival_isa, only: arrive
   use pyplume_particle_column, only: along_x, along_y, drift, extra_terms, first_row, lambda_u, &
                                      lambda_w, main_terms, noise_v, psi_u, psi_v, psi_w, &
                                      row_shift, tau, wind_x, wind_y
   use pyplume_particle_layout, only: height_offset
   use pyplume_random_isa, only: bell_of, random_bits
   use pyplume_swarm, only: at_x, at_y, at_z, covariance, position_variance, settling, stretch, &
                            swarm, swarm_size, velocity_u, velocity_variance, velocity_w, &
                            walk_limits
   implicit none(type, external)
   private
   public :: walk

contains

   !> Move the first n particles, and list those to which something happened in descending order.
   pure subroutine walk(p, n, rows, main, extra, limits, eventful, count)
      type(swarm), intent(inout) :: p
      integer, intent(in) :: n, rows
      real(sp), intent(in) :: main(main_terms, rows), extra(extra_terms, rows)
      type(walk_limits), value :: limits
      integer, intent(out) :: eventful(swarm_size), count
      real(sp) :: a(main_terms, swarm_size), b(extra_terms, swarm_size)
      real(sp) :: in_sigmas, noise, unit, dt, u, w, vv, xv
      integer :: row(swarm_size), i

      do i = 1, n
         row(i) = p%rows_before(i) + 1 - first_row &
                  + shiftr(transfer(min(p%state(i, at_z), limits%top) + height_offset, 0_int32), &
                           row_shift)
      end do
      do i = 1, n
         a(:, i) = main(:, row(i))
         b(:, i) = extra(:, row(i))
      end do
      in_sigmas = merge(1, 0, limits%similarity)  ! A number, as a branch would not vectorise
      !GCC$ ivdep
      do i = 1, n
         dt = a(tau, i)*p%state(i, stretch)
         noise = in_sigmas*sqrt(abs(1 - a(psi_w, i)**2)) + (1 - in_sigmas)*a(lambda_w, i)
         unit = in_sigmas*a(lambda_w, i) + (1 - in_sigmas)
         w = a(psi_w, i)*p%state(i, velocity_w) + a(drift, i) &
             + noise*bell_of(random_bits(p%key(i), p%counter(i)))
         u = b(psi_u, i)*p%state(i, velocity_u) &
             + b(lambda_u, i)*bell_of(random_bits(p%key(i), p%counter(i) + 1))
         p%counter(i) = p%counter(i) + 2
         vv = a(psi_v, i)**2*p%state(i, velocity_variance) + a(noise_v, i)
         xv = a(psi_v, i)*p%state(i, covariance)
         p%state(i, position_variance) = p%state(i, position_variance) + dt*(2*xv + dt*vv)
         p%state(i, at_x) = p%state(i, at_x) + dt*(a(wind_x, i) + u*b(along_x, i))
         p%state(i, at_y) = p%state(i, at_y) + dt*(a(wind_y, i) + u*b(along_y, i))
         p%state(i, at_z) = p%state(i, at_z) + dt*(unit*w - p%state(i, settling))
         p%state(i, velocity_u) = u
         p%state(i, velocity_w) = w
         p%state(i, covariance) = xv + dt*vv
         p%state(i, velocity_variance) = vv
         p%last_step(i) = dt
      end do
      call arrive(p, n, limits, eventful, count)
   end subroutine walk

end module pyplume_particle_walk_isa
