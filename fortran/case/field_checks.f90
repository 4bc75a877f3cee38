!> What a wind field must satisfy before an engine is given it.
module pyplume_field_checks
   use pyplume_kinds, only: is_set, sp, wp
   use pyplume_status, only: status_type
   use pyplume_weather_hour, only: class_count
   use pyplume_wind_field, only: field_grid, field_hour
   implicit none(type, external)
   private
   public :: check_grid, check_field_hour

   real(sp), parameter :: fastest = 200  !< Of any wind [m s-1]

contains

   pure subroutine check_grid(grid, status)
      type(field_grid), intent(in) :: grid
      type(status_type), intent(inout) :: status

      call status%require(allocated(grid%faces) .and. allocated(grid%elevation) .and. &
                          allocated(grid%roughness) .and. allocated(grid%leaf_area) .and. &
                          allocated(grid%land_use), "the wind field's grid lacks a part")
      call status%require(min(grid%nx, grid%ny, grid%nz) > 0 .and. grid%spacing > 0 &
                          .and. all(is_set(grid%corner)), "the wind field's grid has no cells")
      if (status%failed()) return
      call status%require(lbound(grid%faces, 1) == 0 .and. ubound(grid%faces, 1) == grid%nz &
                          .and. all(shape(grid%elevation) == [grid%nx, grid%ny]) &
                          .and. all(shape(grid%roughness) == [grid%nx, grid%ny]) &
                          .and. all(shape(grid%leaf_area) == [grid%nx, grid%ny]) &
                          .and. all(shape(grid%land_use) == [grid%nx, grid%ny]), &
                          "the shapes of the wind field's grid differ")
      if (status%failed()) return
      call status%require(grid%faces(0) == 0 .and. all(grid%faces(1:) > grid%faces(:grid%nz - 1)), &
                          "the wind field's layers must rise from 0")
      call status%require(all(abs(grid%elevation) < huge(1.0_wp)), "the field's elevation is NaN")
      call status%require(all(grid%roughness > 0), "the field's roughness must be above 0")
      call status%require(all(grid%leaf_area >= 0), "the field's leaf area must be at least 0")
   end subroutine check_grid

   !> Only u and v must be known.
   pure subroutine check_field_hour(hour, grid, status)
      type(field_hour), intent(in) :: hour
      type(field_grid), intent(in) :: grid
      type(status_type), intent(inout) :: status
      real(sp), parameter :: least = tiny(1.0_sp), most = huge(1.0_sp)

      call layered("u", hour%u, -fastest, fastest, status)
      call layered("v", hour%v, -fastest, fastest, status)
      call layered("w", hour%w, -fastest, fastest, status)
      call layered("temperature", hour%temperature, least, most, status)
      if (status%failed()) return
      call status%require(count(hour%u /= hour%u .or. hour%v /= hour%v) == 0, &
                          "the field's wind is NaN")
      call flat("friction_velocity", hour%friction_velocity, 0.0_sp, fastest, status)
      call flat("convective_velocity", hour%convective_velocity, 0.0_sp, fastest, status)
      call flat("obukhov_length", hour%obukhov_length, -most, most, status)
      call flat("mixing_height", hour%mixing_height, 0.0_sp, most, status)
      call flat("stability_class", hour%stability_class, 1.0_sp, real(class_count, sp), status)
      call flat("surface_temperature", hour%surface_temperature, least, most, status)
      call flat("pressure", hour%pressure, least, most, status)
      call flat("relative_humidity", hour%relative_humidity, 0.0_sp, most, status)
      call flat("solar_radiation", hour%solar_radiation, 0.0_sp, most, status)
      call flat("precipitation", hour%precipitation, 0.0_sp, most, status)
      call flat("frozen_precipitation", hour%frozen_precipitation, 0.0_sp, 1.0_sp, status)

   contains

      pure subroutine layered(name, values, low, high, status)
         character(len=*), intent(in) :: name
         real(sp), allocatable, intent(in) :: values(:, :, :)
         real(sp), intent(in) :: low, high
         type(status_type), intent(inout) :: status

         call status%require(allocated(values), "the field lacks "//name)
         if (status%failed()) return
         call status%require(all(shape(values) == [grid%nx, grid%ny, grid%nz]), &
                             "the field's "//name//" has another shape than its grid")
         call check_range(name, size(values), values, low, high, status)
      end subroutine layered

      pure subroutine flat(name, values, low, high, status)
         character(len=*), intent(in) :: name
         real(sp), allocatable, intent(in) :: values(:, :)
         real(sp), intent(in) :: low, high
         type(status_type), intent(inout) :: status

         call status%require(allocated(values), "the field lacks "//name)
         if (status%failed()) return
         call status%require(all(shape(values) == [grid%nx, grid%ny]), &
                             "the field's "//name//" has another shape than its grid")
         call check_range(name, size(values), values, low, high, status)
      end subroutine flat

   end subroutine check_field_hour

   !> NaN passes, and is kept out of the comparisons, where it would raise an exception.
   pure subroutine check_range(name, n, values, low, high, status)
      character(len=*), intent(in) :: name
      integer, intent(in) :: n
      real(sp), intent(in) :: values(n), low, high
      type(status_type), intent(inout) :: status
      integer :: i

      do i = 1, n
         if (values(i) /= values(i)) cycle
         if (values(i) >= low .and. values(i) <= high) cycle
         call status%require(.false., "the field's "//name//" is out of range")
         return
      end do
   end subroutine check_range

end module pyplume_field_checks
