!> Particles, one by one and as the arrays that a kernel steps.
!>
!> Given its path in the vertical, a particle's horizontal position is Gaussian. So it carries the
!> mean of that position and its variance, and stands for all the particles with that path.
module pyplume_swarm
   use, intrinsic :: iso_fortran_env, only: int32
   use pyplume_kinds, only: sp
   implicit none(type, external)
   private
   public :: particle, swarm, swarm_size, walk_limits, state_size, first_draws, draw_count
   public :: at_x, at_y, at_z, velocity_u, velocity_w, position_variance, covariance
   public :: velocity_variance, rise_left, rise_rate, settling, clock, stretch
   public :: whole_rise, rise_ceiling, velocity_x, velocity_y, slumping, time_aloft
   public :: sampled_event, ground_event, clock_event, exit_event

   integer, parameter :: swarm_size = 128
   !> A particle's state: its position from the domain's centre [m]; its drawn velocities [m s-1];
   !> the second moments of its horizontal position and velocity; the rise to come [m] and one over
   !> its time scale [s-1]; its settling speed [m s-1]; the time into its step of the weather [s];
   !> a factor on its next step; its whole rise and the height that stops it [m]; and how it
   !> spreads at the lid [m2 s-4/3], with the time that it has done so [s]. In a wind field it has
   !> also drawn a part of the velocity that is the same in all directions, and all its velocities
   !> are in sigmas.
   integer, parameter :: at_x = 1, at_y = 2, at_z = 3, velocity_u = 4, velocity_w = 5
   integer, parameter :: position_variance = 6, covariance = 7, velocity_variance = 8
   integer, parameter :: rise_left = 9, rise_rate = 10, settling = 11, clock = 12, stretch = 13
   integer, parameter :: whole_rise = 14, rise_ceiling = 15, velocity_x = 16, velocity_y = 17
   integer, parameter :: slumping = 18, time_aloft = 19, state_size = 19
   !> Bits for what happened in a step
   integer, parameter :: sampled_event = 1, ground_event = 2, clock_event = 4, exit_event = 8

   type :: particle
      real(sp) :: state(state_size) = 0
      integer(int32) :: key = 0, counter = 0  !< Of its random numbers
      integer :: source = 0
   end type particle

   type :: swarm
      real(sp) :: state(swarm_size, state_size) = 0
      integer(int32) :: key(swarm_size) = 0, counter(swarm_size) = 0
      integer :: rows_before(swarm_size) = 0  !< In the tables, before those of its step
      real(sp) :: last_step(swarm_size) = 0  !< The time that its last move took [s]
      real(sp) :: rebound(swarm_size) = 1  !< The factor on horizontal turbulence that ended it
      integer :: events(swarm_size) = 0
   end type swarm

   integer, parameter :: draw_count = 7

   !> The random numbers of particles that are about to start.
   type :: first_draws
      integer(int32) :: key(swarm_size), counter(swarm_size)
      real(sp) :: uniform(swarm_size, draw_count), normal(swarm_size, 4)
   end type first_draws

   type :: walk_limits
      real(sp) :: duration = 0  !< Of a step of the weather [s]
      real(sp) :: half_size(2) = 0, top = 0  !< Of the domain [m]
      real(sp) :: mirror = huge(1.0_sp)  !< The height that reflects [m]
      real(sp) :: rebound = -1  !< The factor on horizontal turbulence at a reflection
      real(sp) :: rise_spread = 0  !< The sigma that a plume gains with each metre of rise
      logical :: similarity = .false.  !< The profiles are, so there is a lid, and w is in sigmas
      real(sp) :: sampled_below = 0, sampled_from = 0, sampled_to = 0  !< Heights that count [m]
   end type walk_limits

end module pyplume_swarm
