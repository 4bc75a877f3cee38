!> One hour of a wind field as the particles' kernel reads it: the wind and the coefficients of the
!> random walk at each cell's centre, on the ladder of heights above the local ground.
!>
!> The horizontal wind is linear between these nodes. Each node also holds the flow below it, whose
!> divergence is the vertical velocity. So the wind conserves mass at every point, and not only in
!> the mean over a cell.
module pyplume_particle_lattice
   use pyplume_kinds, only: sp, wp
   use pyplume_particle_column, only: air_column, memory_of
   use pyplume_status, only: status_type
   use pyplume_wind_field, only: field_grid, field_hour
   implicit none(type, external)
   private
   public :: air_lattice, layer_weights, new_layer_weights, wind_terms, eddy_terms
   public :: east_wind, north_wind, east_flow, north_flow, step_length, first_sigma, first_memory

   !> The places of the terms. Sigmas and memories are by component, as in `air_column`.
   integer, parameter :: east_wind = 1, north_wind = 2, east_flow = 3, north_flow = 4
   integer, parameter :: step_length = 1, first_sigma = 2, first_memory = 5
   integer, parameter :: wind_terms = 4, eddy_terms = 8  !< Two rungs of each fill a vector

   type :: air_lattice
      integer :: counts(2) = 0, rungs = 0
      real(sp) :: origin(2) = 0  !< The south-west node, from the domain's centre [m]
      real(sp) :: spacing = 1  !< [m]
      real(sp), allocatable :: wind(:, :, :), eddies(:, :, :)  !< By term, rung and column
   contains
      procedure :: make
      procedure :: fill
      procedure :: column_at
   end type air_lattice

   !> How the rungs lie between the middles of the field's layers, in the logarithm of height.
   type :: layer_weights
      integer, allocatable :: below(:), above(:)  !< Layers
      real(wp), allocatable :: share(:)  !< Of the one above
   contains
      procedure :: winds_in
   end type layer_weights

contains

   pure subroutine make(self, grid, centre, rungs, status)
      class(air_lattice), intent(inout) :: self
      type(field_grid), intent(in) :: grid
      real(wp), intent(in) :: centre(2)  !< Of the domain [m]
      integer, intent(in) :: rungs
      type(status_type), intent(inout) :: status
      integer :: stat

      self%counts = [grid%nx, grid%ny]
      self%rungs = rungs
      self%origin = real(grid%corner + grid%spacing/2 - centre, sp)
      self%spacing = real(grid%spacing, sp)
      allocate (self%wind(wind_terms, rungs, grid%nx*grid%ny), &
                self%eddies(eddy_terms, rungs, grid%nx*grid%ny), source=0.0_sp, stat=stat)
      call status%check_allocation(stat, "the wind field's turbulence")
   end subroutine make

   !> Threads may fill different columns at the same time.
   pure subroutine fill(self, column, air)
      class(air_lattice), intent(inout) :: self
      integer, intent(in) :: column
      type(air_column), intent(in) :: air  !< With the field's wind
      real(wp) :: flow(2)  ! [m2 s-1]
      integer :: k

      flow = 0
      do k = 1, self%rungs
         associate (lower => max(k - 1, 1), eddies => self%eddies(:, k, column))
            flow = flow + (air%heights(k) - air%heights(lower)) &
                   *(air%wind(:, k) + air%wind(:, lower))/2
            self%wind(east_wind:north_wind, k, column) = real(air%wind(:, k), sp)
            self%wind(east_flow:north_flow, k, column) = real(flow, sp)
            eddies(step_length) = real(air%step(k), sp)
            eddies(first_sigma:first_sigma + 2) = real(air%levels(k)%sigma, sp)
            eddies(first_memory:first_memory + 2) = real(memory_of(air%levels(k)%time_scale, &
                                                                   air%step(k)), sp)
         end associate
      end do
   end subroutine fill

   !> That of the nearest node.
   pure integer function column_at(self, x, y)
      class(air_lattice), intent(in) :: self
      real(sp), intent(in) :: x, y  !< From the domain's centre [m]
      integer :: cell(2)

      cell = int(min(max(([x, y] - self%origin)/self%spacing + 0.5_sp, 0.0_sp), &
                     self%counts - 1.0_sp))
      column_at = 1 + cell(1) + self%counts(1)*cell(2)
   end function column_at

   pure type(layer_weights) function new_layer_weights(grid, heights) result(weights)
      type(field_grid), intent(in) :: grid
      real(wp), intent(in) :: heights(:)  !< [m]
      real(wp) :: middles(grid%nz)
      integer :: k

      middles = (grid%faces(:grid%nz - 1) + grid%faces(1:))/2
      weights%below = [(max(count(middles <= heights(k)), 1), k=1, size(heights))]
      weights%above = [(min(count(middles <= heights(k)) + 1, grid%nz), k=1, size(heights))]
      allocate (weights%share(size(heights)), source=0.0_wp)
      where (weights%above > weights%below)
         weights%share = log(heights/middles(weights%below)) &
                         /log(middles(weights%above)/middles(weights%below))
      end where
   end function new_layer_weights

   !> Toward x and y at each rung; constant below the first middle and above the last [m s-1].
   pure function winds_in(self, field, cell) result(wind)
      class(layer_weights), intent(in) :: self
      type(field_hour), intent(in) :: field
      integer, intent(in) :: cell(2)
      real(wp) :: wind(2, size(self%share))

      associate (u => field%u(cell(1), cell(2), :), v => field%v(cell(1), cell(2), :))
         wind(1, :) = u(self%below) + self%share*(u(self%above) - u(self%below))
         wind(2, :) = v(self%below) + self%share*(v(self%above) - v(self%below))
      end associate
   end function winds_in

end module pyplume_particle_lattice
