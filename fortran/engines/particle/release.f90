!> How many particles each source starts in a step, and how each begins.
module pyplume_particle_release
   use pyplume_case, only: case_type
   use pyplume_constants, only: pi
   use pyplume_geometry, only: cut_into_trapezoids, trapezoid
   use pyplume_kinds, only: sp, wp
   use pyplume_particle_column, only: air_column
   use pyplume_particle_lift, only: lift, new_lift, rise_spread_in
   use pyplume_source, only: area_kind, outlet_state, source_type
   use pyplume_source_rise, only: source_rise
   use pyplume_swarm, only: at_x, at_y, at_z, clock, particle, position_variance, rise_ceiling, &
                            rise_left, rise_rate, settling, slumping, stretch, velocity_u, &
                            velocity_variance, velocity_w, whole_rise, draw_count, first_draws
   use pyplume_ta_luft_profiles, only: turbulent_level
   implicit none(type, external)
   private
   public :: stream, footprint, new_footprint, plan_streams, start_particle, normal_pair
   public :: ensembles

   !> The particles form independent ensembles, whose scatter gives the sampling error.
   integer, parameter :: ensembles = 8

   !> One source's particles in one step, for the species that settle at one speed.
   type :: stream
      integer :: source = 0
      integer :: count = 0  !< In each ensemble
      real(wp), allocatable :: mass(:)  !< Of all of them together, by species [g]
      type(lift) :: lift
      type(turbulent_level) :: air  !< Where the lift starts
      real(wp) :: rise_spread = 0  !< The sigma of the particles' rises, over their mean
      real(wp) :: settling = 0  !< [m s-1]
   end type stream

   !> An area as trapezoids, to draw points from.
   type :: footprint
      type(trapezoid), allocatable :: pieces(:)
      real(wp), allocatable :: area_so_far(:)  !< [m2]
   end type footprint

contains

   pure type(footprint) function new_footprint(source) result(shape)
      type(source_type), intent(in) :: source
      integer :: i, count

      if (source%kind /= area_kind) return
      allocate (shape%pieces(4))
      count = 0
      do i = 1, size(source%outline)
         call cut_into_trapezoids(source%outline(i)%x, source%outline(i)%y, shape%pieces, count)
      end do
      allocate (shape%area_so_far(0:count), source=0.0_wp)
      do i = 1, count
         associate (p => shape%pieces(i))
            shape%area_so_far(i) = shape%area_so_far(i - 1) &
                                   + (p%x(2) - p%x(1))*sum(p%upper - p%lower)/2
         end associate
      end do
   end function new_footprint

   !> A source gets particles by its largest share in the emission of any species.
   subroutine plan_streams(study, rise, air, rate, outlet, duration, streams)
      type(case_type), intent(in) :: study
      type(source_rise), intent(in) :: rise
      type(air_column), intent(in) :: air(:)  !< One for all sources, or one for each
      real(wp), intent(in) :: rate(:, :)  !< By species and source
      type(outlet_state), intent(in) :: outlet(:)
      real(wp), intent(in) :: duration  !< [s]
      type(stream), allocatable, intent(out) :: streams(:)
      real(wp), parameter :: shortest = 600  ! A briefer release gets as many particles as this [s]
      real(wp) :: mass(size(rate, 1), size(rate, 2)), total(size(rate, 1)), speeds(size(rate, 1))
      real(wp) :: particles
      logical :: riding(size(rate, 1))
      type(stream) :: model
      integer :: source, s, n

      do source = 1, size(rate, 2)
         associate (emitter => study%sources(source))
            mass(:, source) = rate(:, source)*merge(1.0_wp, duration, emitter%at_once)
            if (emitter%per_area) mass(:, source) = mass(:, source)*emitter%area()
         end associate
      end do
      total = max(sum(abs(mass), dim=2), tiny(total))
      speeds = study%species%removal%settling_speed()
      particles = 2*2**study%particles%quality*max(duration, shortest)/ensembles
      allocate (streams(count(mass /= 0)))
      n = 0
      do source = 1, size(rate, 2)
         if (all(mass(:, source) == 0)) cycle
         model = stream(source, rise_spread=rise_spread_in(study), air=turbulent_level(), &
                        lift=new_lift(study, study%sources(source), rise, outlet(source), &
                                      air(min(source, size(air)))))
         model%air = air(min(source, size(air)))%at(model%lift%height)
         do s = 1, size(speeds)
            riding = speeds == speeds(s) .and. mass(:, source) /= 0
            if (.not. riding(s) .or. any(riding(:s - 1))) cycle
            n = n + 1
            streams(n) = model
            streams(n)%settling = speeds(s)
            streams(n)%mass = merge(mass(:, source), 0.0_wp, riding)
            streams(n)%count = max(nint(particles*maxval(abs(streams(n)%mass)/total)), 1)
            model%lift%refused = .false.  ! Counted once
         end do
      end do
      streams = streams(:n)
   end subroutine plan_streams

   !> Particle `number` of a stream; those of one ensemble start at even intervals.
   pure subroutine start_particle(source, shape, air, from, number, duration, centre, draws, &
                                  row, p)
      type(source_type), intent(in) :: source
      type(footprint), intent(in) :: shape
      type(air_column), intent(in) :: air
      type(stream), intent(in) :: from
      integer, intent(in) :: number
      real(wp), intent(in) :: duration, centre(2)  !< Of the step [s]; of the domain [m]
      type(first_draws), intent(in) :: draws
      integer, intent(in) :: row  !< Its own in the draws
      type(particle), intent(inout) :: p
      real(wp) :: u(draw_count), normal(size(draws%normal, 2)), position(2), z, rise(2)
      type(turbulent_level) :: there

      u = draws%uniform(row, :)
      normal = draws%normal(row, :)
      p%key = draws%key(row)
      p%counter = draws%counter(row)
      p%source = from%source
      position = [source%x, source%y]
      if (source%kind == area_kind) position = point_in(shape, u(1), u(2), u(3))
      z = from%lift%height + source%depth*u(4)
      if (source%sigma_z > 0) z = abs(z + source%sigma_z*normal(1))
      there = from%air
      if (z /= from%lift%height) there = air%at(z)
      if (allocated(air%wind)) there%sigma = 1  ! A wind field has velocities in sigmas
      if (allocated(air%layer)) there%sigma(3) = 1
      rise = [from%lift%rise, from%lift%ceiling]
      if (from%lift%rise > 0 .and. from%rise_spread + from%lift%crossing%share > 0) then
         rise = from%lift%draw(u(5), from%rise_spread*normal(2))
      end if
      p%state = 0
      p%state(at_x:at_y) = real(position - centre, sp)
      p%state(at_z) = real(z, sp)
      p%state(velocity_u) = real(there%sigma(1)*normal(3), sp)
      p%state(velocity_w) = real(there%sigma(3)*normal(4), sp)
      p%state(position_variance) = real(source%sigma_y**2, sp)
      p%state(velocity_variance) = real(there%sigma(2)**2, sp)
      p%state(rise_rate) = real(from%lift%rate, sp)
      p%state(slumping) = real(from%lift%slumping, sp)
      p%state(settling) = real(from%settling, sp)
      p%state(rise_left) = real(rise(1), sp)
      p%state(whole_rise) = real(rise(1), sp)
      p%state(rise_ceiling) = real(rise(2), sp)
      if (.not. source%at_once) p%state(clock) = real(duration*(number - u(6))/from%count, sp)
      p%state(stretch) = real(0.5_wp + u(7), sp)  ! Or all would land in stripes downwind
   end subroutine start_particle

   !> By Box and Muller (1958).
   pure function normal_pair(uniform)
      real(wp), intent(in) :: uniform(2)
      real(wp) :: normal_pair(2)

      normal_pair = sqrt(-2*log(uniform(1)))*[cos(2*pi*uniform(2)), sin(2*pi*uniform(2))]
   end function normal_pair

   pure function point_in(shape, which, along, across) result(point)
      type(footprint), intent(in) :: shape
      real(wp), intent(in) :: which, along, across  !< Uniform between 0 and 1
      real(wp) :: point(2)
      real(wp) :: width(2), share, lower

      associate (p => shape%pieces(count(shape%area_so_far < which*maxval(shape%area_so_far))))
         width = p%upper - p%lower  ! It is linear in x, and so is the density of points
         share = along*sum(width)/max(width(1) &
                                      + sqrt((1 - along)*width(1)**2 + along*width(2)**2), &
                                      tiny(share))
         lower = p%lower(1) + share*(p%lower(2) - p%lower(1))
         point = [p%x(1) + share*(p%x(2) - p%x(1)), &
                  lower + across*(width(1) + share*(width(2) - width(1)))]
      end associate
   end function point_in

end module pyplume_particle_release
