!> The table "field": a wind field's grid and hour, by name.
module pyplume_named_field
   use pyplume_kinds, only: sp, unset_sp, wp
   use pyplume_named_value, only: named_value
   use pyplume_status, only: status_type
   use pyplume_wind_field, only: field_grid, field_hour
   use pyplume_words, only: place_in
   implicit none(type, external)
   private
   public :: is_of_grid, set_grid, complete_grid, set_field, get_field

contains

   pure logical function is_of_grid(key)
      character(len=*), intent(in) :: key

      is_of_grid = place_in("cells corner spacing layer_faces elevation roughness leaf_area " &
                            //"land_use", key) > 0
   end function is_of_grid

   pure subroutine set_grid(grid, given, status)
      type(field_grid), intent(inout) :: grid
      type(named_value), intent(in) :: given
      type(status_type), intent(inout) :: status
      real(wp), allocatable :: plane(:, :)
      real(wp) :: cells(2)
      integer :: stat

      select case (given%key)
      case ("cells")
         cells = 1
         call given%fill(cells, status)
         call status%require(grid%nx == 0, "it can be set only once")
         call status%require(all(cells == aint(cells)) .and. product(cells) < 1e8_wp, &
                             "the counts must be whole, with a product under 1e8")
         if (status%failed()) return
         grid%nx = nint(cells(1))
         grid%ny = nint(cells(2))
      case ("corner")
         call given%fill(grid%corner, status)
      case ("spacing")
         call given%give(grid%spacing, status)
      case ("layer_faces")
         call status%require(size(given%numbers) > 1, "it needs two heights or more")
         call status%require(grid%nz == 0, "it can be set only once")
         if (status%failed()) return
         grid%nz = size(given%numbers) - 1
         allocate (grid%faces(0:grid%nz), source=given%numbers)
      case default
         call status%require(grid%nx > 0, "set field.cells first")
         allocate (plane(grid%nx, grid%ny), stat=stat)
         call status%check_allocation(stat, "the ground")
         if (.not. status%failed()) call given%give_each(size(plane), plane, status)
         if (status%failed()) return
         if (given%key == "land_use") grid%land_use = nint(plane)
         if (given%key == "elevation") call move_alloc(plane, grid%elevation)
         if (given%key == "roughness") call move_alloc(plane, grid%roughness)
         if (given%key == "leaf_area") call move_alloc(plane, grid%leaf_area)
      end select
   end subroutine set_grid

   !> Ground that was not described is farmland, with the site's elevation and roughness.
   pure subroutine complete_grid(grid, elevation, roughness, status)
      type(field_grid), intent(inout) :: grid
      real(wp), intent(in) :: elevation, roughness
      type(status_type), intent(inout) :: status
      integer :: stat

      call status%require(grid%nx > 0 .and. grid%nz > 0 .and. grid%spacing > 0, &
                          "set field.cells, field.spacing and field.layer_faces")
      if (status%failed()) return
      stat = 0
      associate (nx => grid%nx, ny => grid%ny)
         if (stat == 0 .and. .not. allocated(grid%elevation)) then
            allocate (grid%elevation(nx, ny), source=elevation, stat=stat)
         end if
         if (stat == 0 .and. .not. allocated(grid%roughness)) then
            allocate (grid%roughness(nx, ny), source=roughness, stat=stat)
         end if
         if (stat == 0 .and. .not. allocated(grid%leaf_area)) then
            allocate (grid%leaf_area(nx, ny), source=3.0_wp, stat=stat)
         end if
         if (stat == 0 .and. .not. allocated(grid%land_use)) then
            allocate (grid%land_use(nx, ny), source=20, stat=stat)
         end if
      end associate
      call status%check_allocation(stat, "the ground")
   end subroutine complete_grid

   subroutine set_field(field, grid, given, status)
      type(field_hour), target, intent(inout) :: field
      type(field_grid), intent(in) :: grid
      type(named_value), intent(in) :: given
      type(status_type), intent(inout) :: status
      real(sp), pointer, contiguous :: values(:)

      call status%require(grid%nx > 0 .and. grid%nz > 0, "set field.cells and layer_faces first")
      if (.not. (status%failed() .or. allocated(field%u))) call make_room(field, grid, status)
      if (status%failed()) return
      call point_at(field, given%key, values)
      if (.not. associated(values)) then
         call given%refuse(status)
      else if (given%word == "unset") then
         values = unset_sp
      else if (size(given%numbers) == 1) then
         values = real(given%numbers(1), sp)
      else
         call status%require(size(given%numbers) == size(values), "give one value, or one a cell")
         if (.not. status%failed()) values = real(given%numbers, sp)
      end if
   end subroutine set_field

   subroutine get_field(field, key, values, status)
      type(field_hour), target, intent(inout) :: field
      character(len=*), intent(in) :: key
      real(wp), allocatable, intent(out) :: values(:)
      type(status_type), intent(inout) :: status
      real(sp), pointer, contiguous :: own(:)
      integer :: stat

      call point_at(field, key, own)
      if (.not. associated(own)) return
      allocate (values(size(own)), stat=stat)
      call status%check_allocation(stat, "the field")
      if (stat == 0) values = own
   end subroutine get_field

   pure subroutine make_room(f, grid, status)
      type(field_hour), intent(inout) :: f
      type(field_grid), intent(in) :: grid
      type(status_type), intent(inout) :: status
      integer :: stat

      associate (nx => grid%nx, ny => grid%ny, nz => grid%nz)
         allocate (f%u(nx, ny, nz), f%v(nx, ny, nz), f%w(nx, ny, nz), f%temperature(nx, ny, nz), &
                   source=unset_sp, stat=stat)
         if (stat == 0) then
            allocate (f%friction_velocity(nx, ny), f%convective_velocity(nx, ny), &
                      f%obukhov_length(nx, ny), f%mixing_height(nx, ny), &
                      f%stability_class(nx, ny), f%surface_temperature(nx, ny), &
                      f%pressure(nx, ny), f%relative_humidity(nx, ny), f%solar_radiation(nx, ny), &
                      f%precipitation(nx, ny), f%frozen_precipitation(nx, ny), source=unset_sp, &
                      stat=stat)
         end if
      end associate
      call status%check_allocation(stat, "the wind field")
      if (stat /= 0) f = field_hour()
   end subroutine make_room

   subroutine point_at(f, key, values)
      type(field_hour), target, intent(inout) :: f
      character(len=*), intent(in) :: key
      real(sp), pointer, contiguous, intent(out) :: values(:)

      values => null()
      select case (key)
      case ("u")
         values(1:size(f%u)) => f%u
      case ("v")
         values(1:size(f%v)) => f%v
      case ("w")
         values(1:size(f%w)) => f%w
      case ("temperature")
         values(1:size(f%temperature)) => f%temperature
      case ("friction_velocity")
         values(1:size(f%friction_velocity)) => f%friction_velocity
      case ("convective_velocity")
         values(1:size(f%convective_velocity)) => f%convective_velocity
      case ("obukhov_length")
         values(1:size(f%obukhov_length)) => f%obukhov_length
      case ("mixing_height")
         values(1:size(f%mixing_height)) => f%mixing_height
      case ("stability_class")
         values(1:size(f%stability_class)) => f%stability_class
      case ("surface_temperature")
         values(1:size(f%surface_temperature)) => f%surface_temperature
      case ("pressure")
         values(1:size(f%pressure)) => f%pressure
      case ("relative_humidity")
         values(1:size(f%relative_humidity)) => f%relative_humidity
      case ("solar_radiation")
         values(1:size(f%solar_radiation)) => f%solar_radiation
      case ("precipitation")
         values(1:size(f%precipitation)) => f%precipitation
      case ("frozen_precipitation")
         values(1:size(f%frozen_precipitation)) => f%frozen_precipitation
      case default
      end select
   end subroutine point_at

end module pyplume_named_field
