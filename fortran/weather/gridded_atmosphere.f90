!> A wind field as an atmosphere: each cell is a column, with no interpolation between them.
module pyplume_gridded_atmosphere
   use pyplume_atmosphere, only: atmosphere, column_ground
   use pyplume_constants, only: degree
   use pyplume_kinds, only: sp, unset, wp
   use pyplume_tower_level, only: tower_hour
   use pyplume_weather_hour, only: weather_hour
   use pyplume_wind_field, only: field_grid, field_hour
   implicit none(type, external)
   private
   public :: gridded_atmosphere

   !> It points into a case and a block of steps, so it lasts for one call of an engine. The
   !> columns are numbered west to east, then south to north; those at the edge go on for ever.
   type, extends(atmosphere) :: gridded_atmosphere
      type(field_grid), pointer :: grid => null()
      type(field_hour), pointer :: field(:) => null()  !< By step of the block
      type(weather_hour), pointer :: hours(:) => null()  !< For all that the field does not know
   contains
      procedure :: column_at
      procedure :: cell_of
      procedure :: hour_in
      procedure :: transport_wind
      procedure :: levels_in
      procedure :: ground_in
      procedure :: temperature_gradient
      procedure :: convergence
      procedure :: cell_size
      procedure :: hour_of_day
   end type gridded_atmosphere

contains

   pure integer function column_at(self, x, y)
      class(gridded_atmosphere), intent(in) :: self
      real(wp), intent(in) :: x, y

      associate (grid => self%grid)
         column_at = 1 + int(min(max((x - grid%corner(1))/grid%spacing, 0.0_wp), grid%nx - 1.0_wp))
         column_at = column_at + grid%nx*int(min(max((y - grid%corner(2))/grid%spacing, 0.0_wp), &
                                                 grid%ny - 1.0_wp))
      end associate
   end function column_at

   !> A column's indices along x and y.
   pure function cell_of(self, column) result(cell)
      class(gridded_atmosphere), intent(in) :: self
      integer, intent(in) :: column
      integer :: cell(2)

      cell = [mod(column - 1, self%grid%nx), (column - 1)/self%grid%nx] + 1
   end function cell_of

   pure real(wp) function cell_size(self)
      class(gridded_atmosphere), intent(in) :: self

      cell_size = self%grid%spacing
   end function cell_size

   pure integer function hour_of_day(self, step)
      class(gridded_atmosphere), intent(in) :: self
      integer, intent(in) :: step

      hour_of_day = self%field(step)%hour_of_day
   end function hour_of_day

   pure type(column_ground) function ground_in(self, column) result(ground)
      class(gridded_atmosphere), intent(in) :: self
      integer, intent(in) :: column
      integer :: cell(2)

      cell = self%cell_of(column)
      ground%land_use = self%grid%land_use(cell(1), cell(2))
      ground%water = ground%land_use >= 50 .and. ground%land_use <= 55
      ground%leaf_area = self%grid%leaf_area(cell(1), cell(2))
   end function ground_in

   !> The wind is that of the lowest layer.
   pure type(weather_hour) function hour_in(self, step, column) result(hour)
      class(gridded_atmosphere), intent(in) :: self
      integer, intent(in) :: step, column
      integer :: cell(2)

      hour = self%hours(step)
      cell = self%cell_of(column)
      associate (field => self%field(step), i => cell(1), j => cell(2))
         associate (u => real(field%u(i, j, 1), wp), v => real(field%v(i, j, 1), wp))
            hour%wind_speed = sqrt(u**2 + v**2)
            if (hour%wind_speed > 0) hour%wind_direction = 180 + atan2(u, v)/degree
         end associate
         hour%wind_height = self%grid%faces(1)/2
         hour%roughness = self%grid%roughness(i, j)
         call take(field%surface_temperature(i, j), hour%temperature)
         call take(field%stability_class(i, j), hour%stability_class)
         call take(field%mixing_height(i, j), hour%mixing_height)
         call take(field%relative_humidity(i, j), hour%relative_humidity)
         call take(field%pressure(i, j), hour%pressure)
         call take(field%friction_velocity(i, j), hour%friction_velocity)
         call take(field%obukhov_length(i, j), hour%obukhov_length)
         call take(field%convective_velocity(i, j), hour%convective_velocity)
         call take(field%solar_radiation(i, j), hour%solar_radiation)
         call take(field%precipitation(i, j), hour%precipitation)
         call take(field%frozen_precipitation(i, j), hour%frozen_precipitation)
      end associate
   end function hour_in

   !> The wind and the temperature in the middle of each layer.
   pure type(tower_hour) function levels_in(self, step, column) result(tower)
      class(gridded_atmosphere), intent(in) :: self
      integer, intent(in) :: step, column
      real(wp), parameter :: breath = 1e-3_wp  ! No wind at all would count as not known [m s-1]
      integer :: cell(2), k

      cell = self%cell_of(column)
      allocate (tower%levels(self%grid%nz))
      do k = 1, self%grid%nz
         associate (level => tower%levels(k), field => self%field(step), i => cell(1), j => cell(2))
            associate (u => real(field%u(i, j, k), wp), v => real(field%v(i, j, k), wp))
               level%height = sum(self%grid%faces(k - 1:k))/2
               level%wind_speed = max(sqrt(u**2 + v**2), breath)
               if (level%wind_speed > breath) level%wind_direction = 180 + atan2(u, v)/degree
            end associate
            call take(field%temperature(i, j, k), level%temperature)
         end associate
      end do
   end function levels_in

   pure subroutine take(local, quantity)
      real(sp), intent(in) :: local
      real(wp), intent(inout) :: quantity

      if (local == local) quantity = local
   end subroutine take

   !> The vector mean over the layer. The top wind holds above the grid.
   pure function transport_wind(self, step, column, release_height, layer) result(wind)
      class(gridded_atmosphere), intent(in) :: self
      integer, intent(in) :: step, column
      real(wp), intent(in) :: release_height, layer(2)
      real(wp) :: wind(2)
      real(wp), parameter :: thinnest = 0.01_wp  ! [m]
      real(wp) :: bottom, top, below, above
      integer :: cell(2), k

      cell = self%cell_of(column)
      bottom = max(layer(1), 0.0_wp)
      top = max(layer(2), bottom + thinnest)
      wind = 0
      below = bottom
      associate (field => self%field(step), faces => self%grid%faces, i => cell(1), j => cell(2))
         do k = 1, self%grid%nz
            above = top
            if (k < self%grid%nz) above = min(faces(k), top)
            if (above <= below) cycle
            wind = wind + (above - below)*[field%u(i, j, k), field%v(i, j, k)]
            if (above == top) exit
            below = above
         end do
      end associate
      wind = wind/(top - bottom)
   end function transport_wind

   !> By differences between the neighbouring columns.
   pure real(wp) function convergence(self, step, column, layer)
      class(gridded_atmosphere), intent(in) :: self
      integer, intent(in) :: step, column
      real(wp), intent(in) :: layer(2)
      real(wp) :: change(2)
      integer :: cell(2), last(2), stride(2), axis, back, on

      cell = self%cell_of(column)
      last = [self%grid%nx, self%grid%ny]
      stride = [1, self%grid%nx]
      convergence = 0
      do axis = 1, 2
         back = merge(1, 0, cell(axis) > 1)
         on = merge(1, 0, cell(axis) < last(axis))
         change = transport_wind(self, step, column + on*stride(axis), 0.0_wp, layer) &
                  - transport_wind(self, step, column - back*stride(axis), 0.0_wp, layer)
         convergence = convergence - change(axis)/(max(back + on, 1)*self%grid%spacing)
      end do
   end function convergence

   !> The mean of dT/dz between the middles of the layers that enclose two heights; unset if the
   !> field has no temperatures aloft [K m-1].
   pure real(wp) function temperature_gradient(self, step, column, layer) result(gradient)
      class(gridded_atmosphere), intent(in) :: self
      integer, intent(in) :: step, column
      real(wp), intent(in) :: layer(2)  !< Above the ground [m]
      real(wp) :: middles(self%grid%nz)
      integer :: cell(2), low, high

      gradient = unset
      associate (faces => self%grid%faces, nz => self%grid%nz)
         if (nz < 2) return
         middles = (faces(:nz - 1) + faces(1:))/2
         low = min(max(count(middles <= layer(1)), 1), nz - 1)
         high = min(max(count(middles < layer(2)) + 1, low + 1), nz)
      end associate
      cell = self%cell_of(column)
      associate (temperature => self%field(step)%temperature(cell(1), cell(2), :))
         gradient = (temperature(high) - temperature(low))/(middles(high) - middles(low))
      end associate
   end function temperature_gradient

end module pyplume_gridded_atmosphere
