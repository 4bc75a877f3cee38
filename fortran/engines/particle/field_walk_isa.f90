!> One step of the random walk for a swarm in a wind field, in heights above the local ground.
!>
!> Turbulent velocities are kept in units of the local sigma (Wilson et al. 1983), so a particle
!> adapts as the wind carries it into other air. The drift of VDI 3945 Part 3 then reads
!>
!>    tau grad(sigma) + (1 - psi) sigma grad(tau) / 2
!>
!> and holds along each axis. It is taken from the interpolated values themselves.
module pyplume_particle_field_walk_isa
   use, intrinsic :: iso_fortran_env, only: int32, int64
   use pyplume_kinds, only: sp
   use pyplume_particle_arrival_isa, only: arrive
   use pyplume_particle_lattice, only: air_lattice, east_flow, east_wind, eddy_terms, &
                                       first_memory, first_sigma, north_flow, north_wind, &
                                       step_length, wind_terms
   use pyplume_particle_layout, only: first_rung, height_offset, rung_shift
   use pyplume_random_isa, only: bell_of, random_bits
   use pyplume_swarm, only: at_x, at_y, at_z, covariance, position_variance, settling, stretch, &
                            swarm, swarm_size, velocity_u, velocity_variance, velocity_w, &
                            velocity_x, velocity_y, walk_limits
   implicit none(type, external)
   private
   public :: walk_in_field

   integer, parameter :: along = 0, across = 1, upward = 2  !< Added to a first sigma or memory

   !> Where the particles are in the lattice.
   type :: places
      integer :: node(swarm_size)  !< Below and to the south-west, counted from 0
      integer :: column(swarm_size)  !< Of that node, counted from 0
      real(sp) :: share(swarm_size, 3)  !< Of the way to the next node along each axis
      real(sp) :: per_metre(swarm_size, 2)  !< Its gradient; 0 beyond the outermost nodes [m-1]
      real(sp) :: depth(swarm_size)  !< Between the two rungs [m]
   end type places

   !> The eddy terms at the particles, and their gradients.
   type :: eddies
      real(sp), dimension(eddy_terms, swarm_size) :: at, by_x, by_y, by_z
   end type eddies

contains

   !> As `walk`. But if any particle needs a cell that is not ready, none moves: `count` is then
   !> negative, and `eventful` lists that many such cells, each by its south-west column.
   pure subroutine walk_in_field(p, n, air, ready, limits, eventful, count)
      type(swarm), intent(inout) :: p
      integer, intent(in) :: n
      type(air_lattice), intent(in) :: air
      logical, contiguous, intent(in) :: ready(:)  !< By that column: a cell's four are filled
      type(walk_limits), intent(in) :: limits
      integer, intent(out) :: eventful(swarm_size), count
      real(sp), dimension(swarm_size, 3) :: wind, ahead, wind_ahead
      type(places) :: here
      type(eddies) :: local
      integer :: axis

      call locate(air, n, p%state(:, at_x:at_z), limits%top, here)
      call list_unready(ready, n, here, eventful, count)
      if (count < 0) return
      call read_wind(air, air%wind, n, here, wind)
      call read_eddies(air, air%eddies, n, here, local)
      p%last_step(:n) = local%at(step_length, :n)*p%state(:n, stretch)
      do axis = 1, 3
         ahead(:n, axis) = p%state(:n, at_x + axis - 1) + p%last_step(:n)*wind(:n, axis)
      end do
      call locate(air, n, ahead, limits%top, here)
      call list_unready(ready, n, here, eventful, count)
      if (count < 0) return
      call read_wind(air, air%wind, n, here, wind_ahead)
      wind(:n, :) = (wind(:n, :) + wind_ahead(:n, :))/2
      call move(p, n, wind, local)
      call draw_excess_spread(p, n, (air%spacing/2)**2)
      call arrive(p, n, limits, eventful, count)
      p%state(:n, velocity_x) = p%rebound(:n)*p%state(:n, velocity_x)
      p%state(:n, velocity_y) = p%rebound(:n)*p%state(:n, velocity_y)
   end subroutine walk_in_field

   pure subroutine locate(air, n, position, top, here)
      type(air_lattice), intent(in) :: air
      integer, intent(in) :: n
      real(sp), intent(in) :: position(swarm_size, 3)
      real(sp), value :: top
      type(places), intent(out) :: here
      real(sp) :: free, held, z, foot
      integer :: axis, i, cell, stride

      do i = 1, n
         z = min(max(position(i, 3), 0.0_sp), top) + height_offset
         cell = shiftr(transfer(z, 0_int32), rung_shift)
         foot = transfer(shiftl(cell, rung_shift), z)
         here%depth(i) = transfer(shiftl(cell + 1, rung_shift), z) - foot
         here%share(i, 3) = (z - foot)/here%depth(i)
         here%node(i) = cell - first_rung
         here%column(i) = 0
      end do
      stride = 1
      do axis = 1, 2
         do i = 1, n
            free = (position(i, axis) - air%origin(axis))*(1/air%spacing)
            held = min(max(free, 0.0_sp), air%counts(axis) - 1.0_sp)
            cell = min(int(held), max(air%counts(axis) - 2, 0))
            here%share(i, axis) = held - cell
            here%per_metre(i, axis) = merge(1.0_sp, 0.0_sp, held == free)*(1/air%spacing)
            here%column(i) = here%column(i) + stride*cell
         end do
         stride = stride*air%counts(axis)
      end do
      here%node(:n) = here%node(:n) + air%rungs*here%column(:n)
   end subroutine locate

   pure subroutine list_unready(ready, n, here, columns, count)
      logical, contiguous, intent(in) :: ready(0:)
      integer, intent(in) :: n
      type(places), intent(in) :: here
      integer, intent(out) :: columns(swarm_size), count  !< Minus their number
      integer :: i

      count = 0
      do i = 1, n
         if (ready(here%column(i))) cycle
         count = count - 1
         columns(-count) = here%column(i) + 1
      end do
   end subroutine list_unready

   !> The nodes between one and its neighbours to the east and north.
   pure function strides_of(air) result(strides)
      type(air_lattice), intent(in) :: air
      integer :: strides(2)

      strides = merge(air%rungs*[1, air%counts(1)], 0, air%counts > 1)
   end function strides_of

   !> The bilinear value among four corners, and its gradient.
   pure elemental subroutine blend(south_west, south_east, north_west, north_east, x, y, per_x, &
                                   per_y, at, by_x, by_y)
      real(sp), value :: south_west, south_east, north_west, north_east, x, y, per_x, per_y
      real(sp), intent(out) :: at, by_x, by_y
      real(sp) :: south, north, twist

      south = south_west + x*(south_east - south_west)
      north = north_west + x*(north_east - north_west)
      twist = (north_east - north_west) - (south_east - south_west)
      at = south + y*(north - south)
      by_x = ((south_east - south_west) + y*twist)*per_x
      by_y = (north - south)*per_y
   end subroutine blend

   pure subroutine read_wind(air, table, n, here, wind)
      type(air_lattice), intent(in) :: air
      real(sp), intent(in) :: table(wind_terms*air%rungs*product(air%counts))
      integer, intent(in) :: n
      type(places), intent(in) :: here
      real(sp), intent(out) :: wind(swarm_size, 3)
      integer, parameter :: up = wind_terms
      real(sp), dimension(2*wind_terms, swarm_size) :: at, by_x, by_y
      real(sp) :: lower, upper
      integer(int64) :: k, m, strides(2)  ! Shorter ones may wrap, and are loaded one by one
      integer :: i

      strides = wind_terms*strides_of(air)
      do i = 1, n
         m = wind_terms*here%node(i)
         do k = 1, 2*wind_terms
            call blend(table(m + k), table(m + k + strides(1)), table(m + k + strides(2)), &
                       table(m + k + strides(1) + strides(2)), here%share(i, 1), here%share(i, 2), &
                       here%per_metre(i, 1), here%per_metre(i, 2), at(k, i), by_x(k, i), by_y(k, i))
         end do
      end do
      do i = 1, n
         associate (s => here%share(i, 3))
            wind(i, 1) = at(east_wind, i) + s*(at(east_wind + up, i) - at(east_wind, i))
            wind(i, 2) = at(north_wind, i) + s*(at(north_wind + up, i) - at(north_wind, i))
            lower = by_x(east_wind, i) + by_y(north_wind, i)  ! The divergence at the two rungs
            upper = by_x(east_wind + up, i) + by_y(north_wind + up, i)
            wind(i, 3) = -by_x(east_flow, i) - by_y(north_flow, i) &
                         - s*here%depth(i)*(lower + s*(upper - lower)/2)
         end associate
      end do
   end subroutine read_wind

   pure subroutine read_eddies(air, table, n, here, local)
      type(air_lattice), intent(in) :: air
      real(sp), intent(in) :: table(eddy_terms*air%rungs*product(air%counts))
      integer, intent(in) :: n
      type(places), intent(in) :: here
      type(eddies), intent(out) :: local
      integer, parameter :: up = eddy_terms
      real(sp), dimension(2*eddy_terms) :: at, by_x, by_y
      integer(int64) :: k, m, strides(2)
      integer :: i

      strides = eddy_terms*strides_of(air)
      do i = 1, n
         m = eddy_terms*here%node(i)
         do k = 1, 2*eddy_terms
            call blend(table(m + k), table(m + k + strides(1)), table(m + k + strides(2)), &
                       table(m + k + strides(1) + strides(2)), here%share(i, 1), here%share(i, 2), &
                       here%per_metre(i, 1), here%per_metre(i, 2), at(k), by_x(k), by_y(k))
         end do
         do k = 1, eddy_terms
            local%at(k, i) = at(k) + here%share(i, 3)*(at(k + up) - at(k))
            local%by_x(k, i) = by_x(k) + here%share(i, 3)*(by_x(k + up) - by_x(k))
            local%by_y(k, i) = by_y(k) + here%share(i, 3)*(by_y(k + up) - by_y(k))
            local%by_z(k, i) = (at(k + up) - at(k))*(1/here%depth(i))
         end do
      end do
   end subroutine read_eddies

   pure elemental real(sp) function drift_of(tau, sigma, psi, tau_slope, sigma_slope)
      real(sp), value :: tau, sigma, psi, tau_slope, sigma_slope

      drift_of = tau*sigma_slope + (1 - psi)/2*sigma*tau_slope
   end function drift_of

   pure subroutine move(p, n, wind, local)
      type(swarm), intent(inout) :: p
      integer, intent(in) :: n
      real(sp), intent(in) :: wind(swarm_size, 3)
      type(eddies), intent(in) :: local
      integer, parameter :: t = step_length
      integer, parameter :: su = first_sigma + along, pu = first_memory + along
      integer, parameter :: sv = first_sigma + across, pv = first_memory + across
      integer, parameter :: sw = first_sigma + upward, pw = first_memory + upward
      real(sp) :: dt, ex, ey, slowness, u, w, vx, vy, vv, xv, reach
      integer :: i

      associate (a => local%at, gx => local%by_x, gy => local%by_y, gz => local%by_z)
         !GCC$ ivdep
         do i = 1, n
            dt = p%last_step(i)
            slowness = 1/sqrt(wind(i, 1)**2 + wind(i, 2)**2 + 1e-12_sp)
            ex = wind(i, 1)*slowness
            ey = wind(i, 2)*slowness
            w = a(pw, i)*p%state(i, velocity_w) &
                + drift_of(a(t, i), a(sw, i), a(pw, i), gz(t, i), gz(sw, i)) &
                + sqrt(max(1 - a(pw, i)**2, 0.0_sp))*bell_of(random_bits(p%key(i), p%counter(i)))
            u = a(pu, i)*p%state(i, velocity_u) &
                + drift_of(a(t, i), a(su, i), a(pu, i), ex*gx(t, i) + ey*gy(t, i), &
                           ex*gx(su, i) + ey*gy(su, i)) &
                + sqrt(max(1 - a(pu, i)**2, 0.0_sp)) &
                *bell_of(random_bits(p%key(i), p%counter(i) + 1))
            p%counter(i) = p%counter(i) + 2
            ! Within the Gaussian that a particle stands for, position and velocity are correlated.
            ! So the gradients of psi and of a step's reach move its mean, as they would a crowd.
            vx = a(pv, i)*p%state(i, velocity_x) + gx(pv, i)*p%state(i, covariance) &
                 + drift_of(a(t, i), a(sv, i), a(pv, i), gx(t, i), gx(sv, i))
            vy = a(pv, i)*p%state(i, velocity_y) + gy(pv, i)*p%state(i, covariance) &
                 + drift_of(a(t, i), a(sv, i), a(pv, i), gy(t, i), gy(sv, i))
            vv = a(pv, i)**2*(p%state(i, velocity_variance) - 1) + 1
            xv = a(pv, i)*p%state(i, covariance)
            reach = dt*a(sv, i)
            p%state(i, at_x) = p%state(i, at_x) + dt*(wind(i, 1) + a(su, i)*u*ex) + reach*vx &
                               + xv*(dt*gx(sv, i) + a(sv, i)*gx(t, i))
            p%state(i, at_y) = p%state(i, at_y) + dt*(wind(i, 2) + a(su, i)*u*ey) + reach*vy &
                               + xv*(dt*gy(sv, i) + a(sv, i)*gy(t, i))
            p%state(i, at_z) = p%state(i, at_z) &
                               + dt*(wind(i, 3) + a(sw, i)*w - p%state(i, settling))
            p%state(i, position_variance) = p%state(i, position_variance) + reach*(2*xv + reach*vv)
            p%state(i, covariance) = xv + reach*vv
            p%state(i, velocity_variance) = vv
            p%state(i, velocity_u) = u
            p%state(i, velocity_w) = w
            p%state(i, velocity_x) = vx
            p%state(i, velocity_y) = vy
         end do
      end associate
   end subroutine move

   !> A wide Gaussian would not feel the field vary across it. So what a particle's variance has
   !> beyond `most` becomes a random move, and its velocity is conditioned on that move.
   pure subroutine draw_excess_spread(p, n, most)
      type(swarm), intent(inout) :: p
      integer, intent(in) :: n
      real(sp), value :: most  !< [m2]
      real(sp) :: excess, gain, x, y
      integer :: i

      !GCC$ ivdep
      do i = 1, n
         excess = max(p%state(i, position_variance) - most, 0.0_sp)
         gain = p%state(i, covariance)/max(p%state(i, position_variance), most)
         x = sqrt(excess)*bell_of(random_bits(p%key(i), p%counter(i)))
         y = sqrt(excess)*bell_of(random_bits(p%key(i), p%counter(i) + 1))
         p%counter(i) = p%counter(i) + 2
         p%state(i, at_x) = p%state(i, at_x) + x
         p%state(i, at_y) = p%state(i, at_y) + y
         p%state(i, velocity_x) = p%state(i, velocity_x) + gain*x
         p%state(i, velocity_y) = p%state(i, velocity_y) + gain*y
         p%state(i, position_variance) = p%state(i, position_variance) - excess
         p%state(i, covariance) = p%state(i, covariance) - gain*excess
         p%state(i, velocity_variance) = p%state(i, velocity_variance) - gain**2*excess
      end do
   end subroutine draw_excess_spread

end module pyplume_particle_field_walk_isa
