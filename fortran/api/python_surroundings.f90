! A study's surroundings, for callers with plain arrays. pyplume_surroundings says more.

subroutine pyplume_box_around(low, high, box)
   use pyplume_kinds, only: wp
   use pyplume_surroundings, only: box_around
   implicit none(type, external)
   real(wp), intent(in) :: low(2), high(2)
   real(wp), intent(out) :: box(4)

   box = box_around(low, high)
end subroutine pyplume_box_around

subroutine pyplume_step_in_field(step, spacing, shorter)
   use pyplume_kinds, only: wp
   use pyplume_surroundings, only: step_in_field
   implicit none(type, external)
   real(wp), intent(in) :: step, spacing
   real(wp), intent(out) :: shorter

   shorter = step_in_field(step, spacing)
end subroutine pyplume_step_in_field

subroutine pyplume_ground_at(corner, spacing, elevation, x, y, nx, ny, n, ground)
   use pyplume_kinds, only: wp
   use pyplume_surroundings, only: ground_at
   use pyplume_wind_field, only: field_grid
   implicit none(type, external)
   integer, intent(in) :: nx, ny, n
   real(wp), intent(in) :: corner(2), spacing, elevation(nx, ny), x(n), y(n)
   real(wp), intent(out) :: ground(n)
   type(field_grid) :: grid

   grid = field_grid(nx, ny, 0, corner, spacing)
   grid%elevation = elevation
   ground = ground_at(grid, x, y)
end subroutine pyplume_ground_at
