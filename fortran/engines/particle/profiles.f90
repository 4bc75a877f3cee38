!> The wind and turbulence that particles meet in one hour, by the scheme that the settings name.
module pyplume_particle_profiles
   use pyplume_kinds, only: is_set, wp
   use pyplume_mixing_ta_luft, only: ta_luft_mixing_height
   use pyplume_particle_settings, only: particle_settings
   use pyplume_particle_similarity, only: similarity_level, surroundings
   use pyplume_similarity_profiles, only: boundary_layer
   use pyplume_stability_klug_manier, only: klug_manier_code, klug_manier_length
   use pyplume_ta_luft_profiles, only: ta_luft_layer => boundary_layer, turbulent_level
   use pyplume_weather_hour, only: weather_hour
   implicit none(type, external)
   private
   public :: levels_in, level_between

contains

   pure function levels_in(settings, hour, heights, around, layer) result(levels)
      type(particle_settings), intent(in) :: settings
      type(weather_hour), intent(in) :: hour
      real(wp), intent(in) :: heights(:)  !< [m]
      type(surroundings), intent(in) :: around
      type(boundary_layer), intent(in), optional :: layer  !< For the similarity scheme
      type(turbulent_level) :: levels(size(heights))
      integer :: k

      if (allocated(settings%profiles)) then
         levels = [(level_between(settings%levels, settings%profiles, heights(k)), &
                    k=1, size(heights))]
         return
      end if
      if (present(layer)) then
         do k = 1, size(levels)
            levels(k) = similarity_level(layer, around, hour%wind_direction, heights(k))
         end do
      else
         levels = ta_luft_levels(settings, hour, heights)
      end if
      if (is_set(hour%wind_exponent)) then
         levels%wind_speed = max(hour%wind_speed, settings%minimum_wind_speed) &
                             *(heights/hour%wind_height)**hour%wind_exponent
      end if
   end function levels_in

   !> Linear between the levels, and constant above them.
   pure type(turbulent_level) function level_between(heights, levels, height) result(level)
      real(wp), intent(in) :: heights(:), height  !< [m]
      type(turbulent_level), intent(in) :: levels(:)
      real(wp) :: share
      integer :: k

      k = max(count(heights <= height), 1)
      level = levels(k)
      if (k == size(heights)) return
      share = (height - heights(k))/(heights(k + 1) - heights(k))
      associate (above => levels(k + 1))
         level%wind_speed = level%wind_speed + share*(above%wind_speed - level%wind_speed)
         level%sigma = level%sigma + share*(above%sigma - level%sigma)
         level%time_scale = level%time_scale + share*(above%time_scale - level%time_scale)
      end associate
   end function level_between

   pure function ta_luft_levels(settings, hour, heights) result(levels)
      type(particle_settings), intent(in) :: settings
      type(weather_hour), intent(in) :: hour
      real(wp), intent(in) :: heights(:)
      type(turbulent_level) :: levels(size(heights))
      type(ta_luft_layer) :: layer
      integer :: code, k

      code = klug_manier_code(hour%stability_class)
      layer = ta_luft_layer(hour%roughness, 6*hour%roughness, hour%obukhov_length, hour%wind_height)
      if (is_set(settings%displacement_height)) layer%displacement = settings%displacement_height
      if (settings%obukhov_length == "class" .or. .not. is_set(hour%obukhov_length)) then
         layer%obukhov_length = klug_manier_length(code, hour%roughness)
      end if
      ! The profiles hold only while |L| is well above the roughness, as in TA Luft's own table.
      layer%obukhov_length = sign(min(max(abs(layer%obukhov_length), 10*hour%roughness, 1.0_wp), &
                                      99999.0_wp), layer%obukhov_length)
      layer%friction_velocity = max(hour%wind_speed, settings%minimum_wind_speed) &
                                /layer%wind_shape(hour%wind_height)
      layer%mixing_height = max(hour%mixing_height, 10.0_wp)
      if (settings%mixing_height == "ta_luft") then
         layer%mixing_height = ta_luft_mixing_height(code, layer%friction_velocity, &
                                                     layer%obukhov_length)
      end if
      do k = 1, size(levels)
         levels(k) = layer%level_at(heights(k))
      end do
   end function ta_luft_levels

end module pyplume_particle_profiles
