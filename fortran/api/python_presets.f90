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
