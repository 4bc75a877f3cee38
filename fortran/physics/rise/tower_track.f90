!> Follows a cooling tower's plume along its axis, with the adaptive Runge-Kutta pair of Bogacki
!> and Shampine (1989), to the first condition that ends its rise. The angle relaxes so fast that
!> stability limits the steps, and the edge of the visible plume jumps; a higher order costs more.
module pyplume_tower_track
   use pyplume_kinds, only: wp
   use pyplume_moist_plume, only: angle, distance, moist_plume, rise, state_size, tracer, &
                                  velocity, volume_flux, warmth, water
   implicit none(type, external)
   private
   public :: tower_track, follow_plume, stop_names
   public :: by_froude, by_level, by_path_limit, by_height_limit, by_tracer_increase

   integer, parameter :: rising = 0, by_froude = 1, by_level = 2, by_path_limit = 3, &
                         by_height_limit = 4, by_tracer_increase = 5
   character(len=*), parameter :: stop_names = "froude level path_limit height_limit " &
                                  //"tracer_increase"

   real(wp), parameter :: tolerance = 2e-4_wp  !< Relative, of one step
   real(wp), parameter :: longest_step = 3, tracer_watch = 5  !< [diameters]
   !> The equations are singular where the excess velocity vanishes, just as the plume levels off.
   real(wp), parameter :: least_velocity = 1e-4_wp  !< Of the exit's
   integer, parameter :: most_attempts = 100000

   type :: node
      real(wp) :: length  !< Along the axis [m]
      real(wp) :: y(state_size), slope(state_size)
      logical :: visible
   end type node

   !> The solver's steps. Between them the state is the cubic that fits both ends' slopes.
   type :: tower_track
      type(moist_plume) :: plume
      integer :: stop_reason = rising
      integer :: count = 0  !< 0 if the Froude number refused the tower
      type(node), allocatable :: nodes(:)
   contains
      procedure :: state_at
      procedure :: state_in_step
      procedure :: half_rise_distance
      procedure :: visible_end
   end type tower_track

contains

   pure subroutine follow_plume(plume, track, path_limit)
      type(moist_plume), intent(in) :: plume
      type(tower_track), intent(out) :: track
      real(wp), intent(in), optional :: path_limit  !< In place of the guideline's [diameters]
      type(node) :: here, next
      real(wp) :: step, error, goal, watch, last, ceiling, floor(state_size), most_growth
      integer :: attempt

      track%plume = plume
      track%stop_reason = by_froude
      if (.not. plume%applies) return
      associate (d => plume%tower%diameter, corrections => plume%corrections)
         last = merge(60, 30, corrections%long_path)*d
         if (present(path_limit)) last = path_limit*d
         watch = merge(2*last, tracer_watch*d, corrections%no_tracer_stop)
         ceiling = plume%air%rise_limit
         if (corrections%limit_above_ground) ceiling = max(ceiling - plume%tower%height, 0.0_wp)
         floor([angle, velocity, volume_flux, warmth, water, tracer, distance, rise]) = &
            [0.02_wp, 0.02_wp*plume%tower%velocity, 0.0_wp, 0.2_wp, 1e-4_wp, 0.02_wp, d, d/10]
         step = d/10
      end associate
      allocate (track%nodes(128))
      here%length = plume%start_length
      here%y = plume%start
      if (here%y(rise) > ceiling) then  ! The limit is met on the straight first stretch
         here%length = here%length*ceiling/here%y(rise)
         here%y(distance:rise) = [here%y(distance)*ceiling/here%y(rise), ceiling]
      end if
      call plume%slopes(here%y, here%slope, here%visible)
      call append(track, here)
      track%stop_reason = by_height_limit
      if (here%y(rise) >= ceiling) return
      track%stop_reason = by_path_limit
      if (here%length >= last) return

      most_growth = 5
      do attempt = 1, most_attempts
         goal = last
         if (here%length < watch) goal = min(watch, last)
         call take_step(plume, here, min(here%length + step, goal), floor, next, error)
         step = next%length - here%length
         if (.not. error <= 1) then
            step = step*merge(max(0.85_wp/sqrt(sqrt(error)), 0.2_wp), 0.3_wp, error < huge(error))
            most_growth = 1
            if (step < 1e-9_wp*plume%tower%diameter) exit
            cycle
         end if
         call find_stop(plume, here, next, watch, ceiling, track%stop_reason)
         if (track%stop_reason == rising .and. next%length >= last) then
            track%stop_reason = by_path_limit
         end if
         if (next%length > here%length) call append(track, next)
         if (track%stop_reason /= rising) return
         here = next
         step = min(step*min(0.85_wp/sqrt(sqrt(max(error, 1e-6_wp))), most_growth), &
                    longest_step*plume%tower%diameter)
         most_growth = 5
      end do
      track%stop_reason = by_level  ! Only that singularity can stall the steps
   end subroutine follow_plume

   !> The error is in units of the tolerance, and huge if a stage left the equations' domain.
   pure subroutine take_step(plume, from, length, floor, to, error)
      type(moist_plume), intent(in) :: plume
      type(node), intent(in) :: from
      real(wp), intent(in) :: length  !< At the end of the step [m]
      real(wp), intent(in) :: floor(state_size)  !< Sizes below which errors count absolutely
      type(node), intent(out) :: to
      real(wp), intent(out) :: error
      real(wp) :: second(state_size), third(state_size), step

      to%length = length
      step = length - from%length
      error = huge(error)
      to%y = from%y + step/2*from%slope
      if (.not. in_domain(to%y)) return
      call plume%slopes(to%y, second, to%visible)
      to%y = from%y + 0.75_wp*step*second
      if (.not. in_domain(to%y)) return
      call plume%slopes(to%y, third, to%visible)
      to%y = from%y + step*(1/9.0_wp)*(2*from%slope + 3*second + 4*third)
      if (.not. in_domain(to%y)) return
      call plume%slopes(to%y, to%slope, to%visible)
      error = step*(1/(72*tolerance)) &
              *sqrt(sum(((6*second + 8*third - 5*from%slope - 9*to%slope)/(floor + abs(to%y)))**2))
   end subroutine take_step

   pure logical function in_domain(y)
      real(wp), intent(in) :: y(state_size)

      in_domain = y(velocity) > 0 .and. y(volume_flux) > 0
   end function in_domain

   !> If the rise ends within a step, cut the step short there.
   pure subroutine find_stop(plume, from, to, watch, ceiling, reason)
      type(moist_plume), intent(in) :: plume
      type(node), intent(in) :: from
      type(node), intent(inout) :: to
      real(wp), intent(in) :: watch  !< The length from which the tracer may not increase [m]
      real(wp), intent(in) :: ceiling  !< Of the rise [m]
      integer, intent(out) :: reason
      type(node) :: middle
      real(wp) :: before
      integer :: i

      reason = rising
      if (to%y(angle) <= 0) then
         call cut(plume, from, to, crossing(from, to, angle, 0.0_wp))
         reason = by_level
      else if (to%y(velocity) <= least_velocity*plume%tower%velocity) then
         reason = by_level
      end if
      if (to%y(rise) >= ceiling) then
         call cut(plume, from, to, crossing(from, to, rise, ceiling))
         to%y(rise) = ceiling
         reason = by_height_limit
      end if
      if (to%length < watch .or. .not. to%slope(tracer) > 0) return
      reason = by_tracer_increase
      before = max(from%length, watch)
      do i = 1, 8
         middle = to
         call cut(plume, from, middle, (before + to%length)/2)
         if (middle%slope(tracer) > 0) then
            to = middle
         else
            before = middle%length
         end if
      end do
   end subroutine find_stop

   pure subroutine cut(plume, from, to, length)
      type(moist_plume), intent(in) :: plume
      type(node), intent(in) :: from
      type(node), intent(inout) :: to
      real(wp), intent(in) :: length

      to%y = between(from, to, length)
      to%length = length
      call plume%slopes(to%y, to%slope, to%visible)
   end subroutine cut

   pure function between(from, to, length) result(y)
      type(node), intent(in) :: from, to
      real(wp), intent(in) :: length
      real(wp) :: y(state_size), step, t

      y = to%y
      step = to%length - from%length
      if (step <= 0) return
      t = (length - from%length)/step
      y = cubic(from%y, step*from%slope, to%y, step*to%slope, t)
      y(velocity:volume_flux) = max(y(velocity:volume_flux), &
                                    min(from%y(velocity:volume_flux), to%y(velocity:volume_flux))/2)
   end function between

   !> Hermite's cubic on 0 <= t <= 1.
   pure elemental real(wp) function cubic(first, first_slope, last, last_slope, t)
      real(wp), intent(in) :: first, first_slope, last, last_slope, t

      cubic = first + t*(last - first) &
              + t*(1 - t)*((1 - t)*(first_slope - (last - first)) - t*(last_slope - (last - first)))
   end function cubic

   !> The length at which one part of the state passes a value that it has passed at `to` [m].
   pure real(wp) function crossing(from, to, part, value)
      type(node), intent(in) :: from, to
      integer, intent(in) :: part
      real(wp), intent(in) :: value
      real(wp) :: step, t, half, direction
      integer :: i

      step = to%length - from%length
      direction = sign(1.0_wp, to%y(part) - from%y(part))
      t = 0.5_wp
      half = 0.25_wp
      do i = 1, 16
         t = t + sign(half, direction*(value - cubic(from%y(part), step*from%slope(part), &
                                                     to%y(part), step*to%slope(part), t)))
         half = half/2
      end do
      crossing = from%length + t*step
   end function crossing

   pure subroutine append(track, next)
      type(tower_track), intent(inout) :: track
      type(node), intent(in) :: next

      if (track%count == size(track%nodes)) track%nodes = [track%nodes, track%nodes]
      track%count = track%count + 1
      track%nodes(track%count) = next
   end subroutine append

   !> The state at a length along the axis, or at the nearer end of a track that has nodes.
   pure function state_at(self, length) result(y)
      class(tower_track), intent(in) :: self
      real(wp), intent(in) :: length  !< [m]
      real(wp) :: y(state_size)
      integer :: i

      i = count(self%nodes(:self%count)%length < length)
      if (i == 0 .or. i == self%count) then
         y = self%nodes(max(i, 1))%y
      else
         y = between(self%nodes(i), self%nodes(i + 1), length)
      end if
   end function state_at

   !> The state at a share of the way from the node before `number` to that one.
   pure function state_in_step(self, number, share) result(y)
      class(tower_track), intent(in) :: self
      integer, intent(in) :: number
      real(wp), intent(in) :: share
      real(wp) :: y(state_size)

      associate (from => self%nodes(number - 1), to => self%nodes(number))
         y = between(from, to, from%length + share*(to%length - from%length))
      end associate
   end function state_in_step

   !> Downwind, to where half of the final rise is reached [m].
   pure real(wp) function half_rise_distance(self) result(x)
      class(tower_track), intent(in) :: self
      real(wp) :: half, y(state_size)
      integer :: i

      x = 0
      if (self%count == 0) return
      associate (nodes => self%nodes(:self%count))
         half = nodes(self%count)%y(rise)/2
         if (half <= 0) return
         i = findloc(nodes%y(rise) >= half, .true., dim=1)
         if (i == 1) then
            x = nodes(1)%y(distance)*half/nodes(1)%y(rise)
         else
            y = between(nodes(i - 1), nodes(i), crossing(nodes(i - 1), nodes(i), rise, half))
            x = y(distance)
         end if
      end associate
   end function half_rise_distance

   !> The distance and the rise of the last point at which the plume is visible; else 0 [m].
   pure function visible_end(self) result(point)
      class(tower_track), intent(in) :: self
      real(wp) :: point(2), y(state_size), length, half
      integer :: i, halving

      point = 0
      if (self%count == 0) return
      i = findloc(self%nodes(:self%count)%visible, .true., dim=1, back=.true.)
      if (i == 0) return
      point = self%nodes(i)%y(distance:rise)
      if (i == self%count) return
      length = self%nodes(i)%length
      half = (self%nodes(i + 1)%length - length)/2
      do halving = 1, 10
         y = between(self%nodes(i), self%nodes(i + 1), length + half)
         if (self%plume%visible_radius(y) > 0) then
            length = length + half
            point = y(distance:rise)
         end if
         half = half/2
      end do
   end function visible_end

end module pyplume_tower_track
