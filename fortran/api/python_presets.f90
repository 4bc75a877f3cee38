! The presets and other defaults for callers with plain strings. Their modules say more.

subroutine pyplume_preset_choices(preset, engine, urban, buildings, given, chosen)
   use pyplume_presets, only: choose
   implicit none(type, external)
   character(len=*), intent(in) :: preset, engine, given
   integer, intent(in) :: urban, buildings
   character(len=2048), intent(out) :: chosen

   chosen = choose(preset, engine, urban /= 0, buildings /= 0, given)
end subroutine pyplume_preset_choices

!> The given keys that need classes, those that puffs in profiles lack, and the terrain schemes.
subroutine pyplume_preset_lists(engine, plume, given, of_classes, beyond, terrains)
   use pyplume_presets, only: beyond_profiles, class_settings, terrain_schemes
   implicit none(type, external)
   character(len=*), intent(in) :: engine, plume, given
   character(len=512), intent(out) :: of_classes, beyond, terrains

   of_classes = class_settings(given)
   beyond = beyond_profiles(given)
   terrains = terrain_schemes(engine, plume)
end subroutine pyplume_preset_lists

!> The words that the setting "preset" or "sigma" may take, with blanks between them.
subroutine pyplume_choices(setting, words)
   use pyplume_presets, only: preset_names
   use pyplume_sigma_schemes, only: sigma_scheme_names
   implicit none(type, external)
   character(len=*), intent(in) :: setting
   character(len=512), intent(out) :: words

   words = ""
   if (setting == "preset") words = preset_names
   if (setting == "sigma") words = sigma_scheme_names()
end subroutine pyplume_choices

subroutine pyplume_default_radii(spacing, given, radii)
   use pyplume_kinds, only: wp
   use pyplume_presets, only: default_radii
   implicit none(type, external)
   real(wp), intent(in) :: spacing, given(6)
   real(wp), intent(out) :: radii(6)

   radii = given
   call default_radii(spacing, radii)
end subroutine pyplume_default_radii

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
