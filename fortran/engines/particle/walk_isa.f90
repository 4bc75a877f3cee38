!> One step of the random walk for a swarm.
module pyplume_particle_walk_isa
   use, intrinsic :: iso_fortran_env, only: int32
   use pyplume_kinds, only: sp
   use pyplume_particle_column, only: along_x, along_y, drift, extra_terms, first_row, lambda_u, &
                                      lambda_w, main_terms, noise_v, psi_u, psi_v, psi_w, &
                                      row_offset, row_shift, tau, wind_x, wind_y
   use pyplume_random_isa, only: bell_of, random_bits
   use pyplume_swarm, only: at_x, at_y, at_z, clock, clock_event, covariance, exit_event, &
                            ground_event, position_variance, rise_left, rise_rate, sampled_event, &
                            settling, stretch, swarm, swarm_size, velocity_u, velocity_variance, &
                            velocity_w, walk_limits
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
      real(sp), parameter :: margin = 20, sigmas = 2  ! Beyond the domain, at which it is dropped
      real(sp) :: a(main_terms, swarm_size), b(extra_terms, swarm_size)
      real(sp) :: dt, u, w, z, vv, xv, progress, lift, flip, outside
      integer :: row(swarm_size), i, events

      do i = 1, n
         row(i) = p%rows_before(i) + 1 - first_row &
                  + shiftr(transfer(min(p%state(i, at_z), limits%top) + row_offset, 0_int32), &
                           row_shift)
      end do
      do i = 1, n
         a(:, i) = main(:, row(i))
         b(:, i) = extra(:, row(i))
      end do
      !GCC$ ivdep
      do i = 1, n
         dt = a(tau, i)*p%state(i, stretch)
         w = a(psi_w, i)*p%state(i, velocity_w) + a(drift, i) &
             + a(lambda_w, i)*bell_of(random_bits(p%key(i), p%counter(i)))
         u = b(psi_u, i)*p%state(i, velocity_u) &
             + b(lambda_u, i)*bell_of(random_bits(p%key(i), p%counter(i) + 1))
         p%counter(i) = p%counter(i) + 2
         vv = a(psi_v, i)**2*p%state(i, velocity_variance) + a(noise_v, i)
         xv = a(psi_v, i)*p%state(i, covariance)
         p%state(i, position_variance) = p%state(i, position_variance) + dt*(2*xv + dt*vv)
         p%state(i, at_x) = p%state(i, at_x) + dt*(a(wind_x, i) + u*b(along_x, i))
         p%state(i, at_y) = p%state(i, at_y) + dt*(a(wind_y, i) + u*b(along_y, i))
         progress = dt*p%state(i, rise_rate)  ! 1 - exp(-progress), to second order
         lift = p%state(i, rise_left)*min(progress/(1 + progress/2), 1.0_sp)
         lift = merge(lift, p%state(i, rise_left), p%state(i, rise_left) > 0.1_sp)
         z = p%state(i, at_z) + dt*(w - p%state(i, settling)) + lift
         events = merge(ground_event, 0, z < 0)
         p%state(i, rise_left) = merge(0.0_sp, p%state(i, rise_left) - lift, z < 0)
         flip = merge(-1.0_sp, 1.0_sp, z < 0)*merge(-1.0_sp, 1.0_sp, z > limits%mirror)
         z = abs(merge(z, limits%mirror - (z - limits%mirror), z <= limits%mirror))
         p%state(i, at_z) = z
         p%state(i, velocity_u) = flip*u
         p%state(i, velocity_w) = flip*w
         p%state(i, covariance) = flip*(xv + dt*vv)
         p%state(i, velocity_variance) = vv
         p%state(i, clock) = p%state(i, clock) + dt
         p%state(i, stretch) = 1
         p%last_step(i) = dt
         outside = max(abs(p%state(i, at_x)) - limits%half_size(1), &
                       abs(p%state(i, at_y)) - limits%half_size(2), margin) - margin
         events = ior(events, &
                      merge(exit_event, 0, outside**2 > sigmas**2*p%state(i, position_variance)))
         events = ior(events, merge(exit_event, 0, z > limits%top))
         events = ior(events, merge(clock_event, 0, p%state(i, clock) >= limits%duration))
         events = ior(events, merge(sampled_event, 0, z < limits%sampled_below))
         p%events(i) = ior(events, iand(merge(sampled_event, 0, z >= limits%sampled_from), &
                                        merge(sampled_event, 0, z < limits%sampled_to)))
      end do
      count = 0
      do i = n, 1, -1
         eventful(count + 1) = i
         count = count + min(p%events(i), 1)
      end do
   end subroutine walk

end module pyplume_particle_walk_isa
