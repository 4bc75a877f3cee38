! A wind field for a model, from plain arrays.

!> Give a model that has not started the grid of its wind field.
subroutine pyplume_model_set_grid(handle, corner, spacing, faces, elevation, roughness, leaf_area, &
                                  land_use, nx, ny, face_count, code, message)
   use pyplume_kinds, only: wp
   use pyplume_model, only: find_model, model_type
   use pyplume_status, only: status_type
   use pyplume_status_out, only: report
   use pyplume_wind_field, only: field_grid
   implicit none(type, external)
   integer, intent(in) :: handle, nx, ny, face_count
   real(wp), intent(in) :: corner(2), spacing, faces(face_count)
   real(wp), intent(in) :: elevation(nx, ny), roughness(nx, ny), leaf_area(nx, ny)
   integer, intent(in) :: land_use(nx, ny)
   integer, intent(out) :: code
   character(len=256), intent(out) :: message
   type(model_type), pointer :: model
   type(field_grid) :: grid
   type(status_type) :: status

   grid = field_grid(nx, ny, face_count - 1, corner, spacing, null(), elevation, roughness, &
                     leaf_area, land_use)
   allocate (grid%faces(0:grid%nz), source=faces)
   call find_model(handle, model, status)
   if (.not. status%failed()) call model%set_grid(grid, status)
   call report(status, code, message)
end subroutine pyplume_model_set_grid

!> The field of one step of the blocks to come, which have `steps` steps. It holds until it is
!> replaced. The last index of `surface` follows the components of `field_hour`.
subroutine pyplume_model_set_field(handle, step, steps, hour_of_day, u, v, w, temperature, &
                                   surface, nx, ny, nz, code, message)
   use pyplume_kinds, only: sp
   use pyplume_model, only: find_model, model_type
   use pyplume_status, only: status_type
   use pyplume_status_out, only: report
   implicit none(type, external)
   integer, intent(in) :: handle, step, steps, hour_of_day, nx, ny, nz
   real(sp), intent(in) :: u(nx, ny, nz), v(nx, ny, nz), w(nx, ny, nz), temperature(nx, ny, nz)
   real(sp), intent(in) :: surface(nx, ny, 11)
   integer, intent(out) :: code
   character(len=256), intent(out) :: message
   type(model_type), pointer :: model
   type(status_type) :: status

   call find_model(handle, model, status)
   call status%require(step >= 1 .and. step <= steps, "no such step")
   if (.not. status%failed()) then
      if (allocated(model%field)) then
         if (size(model%field) /= steps) deallocate (model%field)
      end if
      if (.not. allocated(model%field)) allocate (model%field(steps))
      model%field(step)%hour_of_day = hour_of_day
      model%field(step)%u = u
      model%field(step)%v = v
      model%field(step)%w = w
      model%field(step)%temperature = temperature
      model%field(step)%friction_velocity = surface(:, :, 1)
      model%field(step)%convective_velocity = surface(:, :, 2)
      model%field(step)%obukhov_length = surface(:, :, 3)
      model%field(step)%mixing_height = surface(:, :, 4)
      model%field(step)%stability_class = surface(:, :, 5)
      model%field(step)%surface_temperature = surface(:, :, 6)
      model%field(step)%pressure = surface(:, :, 7)
      model%field(step)%relative_humidity = surface(:, :, 8)
      model%field(step)%solar_radiation = surface(:, :, 9)
      model%field(step)%precipitation = surface(:, :, 10)
      model%field(step)%frozen_precipitation = surface(:, :, 11)
   end if
   call report(status, code, message)
end subroutine pyplume_model_set_field
