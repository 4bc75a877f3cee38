!> How every step ends: a particle rises, meets the ground or the top, and may have an event.
module pyplume_particle_arrival_isa
   use pyplume_kinds, only: sp
   use pyplume_swarm, only: at_x, at_y, at_z, clock, clock_event, covariance, exit_event, &
                            ground_event, position_variance, rise_ceiling, rise_left, rise_rate, &
                            sampled_event, slumping, stretch, swarm, swarm_size, time_aloft, &
                            velocity_u, velocity_w, walk_limits, whole_rise
   use pyplume_vector_math_isa, only: power
   implicit none(type, external)
   private
   public :: arrive

contains

   !> For the first n particles, which have just moved for their `last_step`. It lists those to
   !> which something happened, in descending order.
   pure subroutine arrive(p, n, limits, eventful, count)
      type(swarm), intent(inout) :: p
      integer, intent(in) :: n
      type(walk_limits), value :: limits
      integer, intent(out) :: eventful(swarm_size), count
      real(sp), parameter :: margin = 20, sigmas = 2  ! Beyond the domain, at which it is dropped
      real(sp) :: z, lift, flip, outside
      integer :: i, events

      if (limits%similarity) then
         call slump(p, n)
         call widen_and_cap(p, n, limits%rise_spread)
      end if
      !GCC$ ivdep
      do i = 1, n
         lift = lift_in(p%last_step(i), p%state(i, rise_rate), p%state(i, rise_left))
         z = p%state(i, at_z) + lift
         events = merge(ground_event, 0, z < 0)
         p%state(i, rise_left) = merge(0.0_sp, p%state(i, rise_left) - lift, z < 0)
         flip = merge(-1.0_sp, 1.0_sp, z < 0)*merge(-1.0_sp, 1.0_sp, z > limits%mirror)
         z = abs(merge(z, limits%mirror - (z - limits%mirror), z <= limits%mirror))
         p%state(i, at_z) = z
         p%state(i, velocity_w) = flip*p%state(i, velocity_w)
         flip = max(flip, limits%rebound)
         p%state(i, velocity_u) = flip*p%state(i, velocity_u)
         p%rebound(i) = flip
         p%state(i, covariance) = flip*p%state(i, covariance)
         p%state(i, clock) = p%state(i, clock) + p%last_step(i)
         p%state(i, stretch) = 1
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
      p%events(n + 1:) = 0
      call list_eventful(p%events, eventful, count)
   end subroutine arrive

   !> Few lanes have an event, so they are found as the bits of a word.
   pure subroutine list_eventful(events, eventful, count)
      integer :: i
      integer, parameter :: word = 32, bit(word) = [(shiftl(1, word - i), i=1, word)]
      integer, intent(in) :: events(word, swarm_size/word)
      integer, intent(out) :: eventful(swarm_size), count
      integer :: flags(size(events, 2)), part, bits

      do part = 1, size(flags)
         bits = 0
         do i = 1, word
            bits = ior(bits, iand(-min(events(i, part), 1), bit(i)))
         end do
         flags(part) = bits
      end do
      count = 0
      do part = size(flags), 1, -1
         bits = flags(part)
         do while (bits /= 0)
            count = count + 1
            eventful(count) = word*part - trailz(bits)
            bits = iand(bits, bits - 1)
         end do
      end do
   end subroutine list_eventful

   !> The rise in a step [m].
   pure real(sp) function lift_in(step, rate, left) result(lift)
      real(sp), value :: step, rate, left  !< [s], [s-1], [m]

      associate (progress => step*rate)  ! 1 - exp(-progress), to second order
         lift = merge(left*min(progress/(1 + progress/2), 1.0_sp), left, left > 0.1_sp)
      end associate
   end function lift_in

   !> Widen each particle by its coming lift, and take off what would pass its ceiling.
   pure subroutine widen_and_cap(p, n, spread)
      type(swarm), intent(inout) :: p
      integer, intent(in) :: n
      real(sp), value :: spread  !< Sigma for each metre of rise
      real(sp) :: lift, risen, room
      integer :: i

      !GCC$ ivdep
      do i = 1, n
         lift = lift_in(p%last_step(i), p%state(i, rise_rate), p%state(i, rise_left))
         risen = p%state(i, whole_rise) - p%state(i, rise_left)
         p%state(i, position_variance) = p%state(i, position_variance) &
                                         + spread**2*lift*(2*risen + lift)
         room = max(p%state(i, rise_ceiling) - p%state(i, at_z), 0.0_sp)
         p%state(i, at_z) = p%state(i, at_z) - max(lift - room, 0.0_sp)
      end do
   end subroutine widen_and_cap

   !> Add the step's part of a variance that grows as t**(4/3).
   pure subroutine slump(p, n)
      type(swarm), intent(inout) :: p
      integer, intent(in) :: n
      real(sp) :: middle
      integer :: i

      if (all(p%state(:n, slumping) == 0)) return
      !GCC$ ivdep
      do i = 1, n
         middle = p%state(i, time_aloft) + p%last_step(i)/2
         p%state(i, position_variance) = p%state(i, position_variance) + p%state(i, slumping) &
                                         *(4/3.0_sp)*power(middle, 1/3.0_sp)*p%last_step(i)
         p%state(i, time_aloft) = p%state(i, time_aloft) + p%last_step(i)
      end do
   end subroutine slump

end module pyplume_particle_arrival_isa
