!> A wind measured near the ground, carried to the layers above.
module pyplume_extrapolation
   use pyplume_kinds, only: unset, wp
   use pyplume_land_layer, only: layer_scales
   use pyplume_observations, only: wind_vector
   use pyplume_profile_table, only: quantity_count, speed_row => wind
   use pyplume_similarity_profiles, only: new_boundary_layer, similarity_layer => boundary_layer
   use pyplume_surface_layer, only: neutral_length, stable_psi, unstable_psi
   use pyplume_ta_luft_profiles, only: boundary_layer, turbulent_level
   use pyplume_weather_hour, only: weather_hour
   use pyplume_wind_domain, only: wind_domain
   use pyplume_windfield_settings, only: in_layer
   implicit none(type, external)
   private
   public :: mast, extrapolate

   type :: mast
      real(wp) :: speed, direction, height  !< Of the wind
      real(wp) :: roughness
      logical :: over_water, southern
      type(layer_scales) :: layer
   end type mast

contains

   !> Winds by layer, unset where the mast gives none.
   pure subroutine extrapolate(domain, at, upward, for_guess, for_analysis)
      type(wind_domain), intent(in) :: domain
      type(mast), intent(in) :: at
      logical, intent(in) :: upward  !< If false, only the lowest layer gets a wind
      real(wp), intent(out) :: for_guess(:, :), for_analysis(:, :)  !< u and v, by layer
      real(wp) :: z, top, speeds(domain%grid%nz)
      integer :: k

      for_guess = unset
      for_analysis = unset
      top = max(at%layer%mixing_height + 0.001_wp, domain%settings%least_mixing_height)
      do k = 1, merge(domain%grid%nz, 1, upward)
         z = domain%middles(k)
         select case (domain%settings%extrapolation)
         case ("similarity")
            if (domain%settings%similarity_profile == "calmet") then
               for_guess(:, k) = holtslag_wind(at, neutral_length, z)
               if (k == 1 .or. domain%grid%faces(k) <= top) then
                  for_analysis(:, k) = holtslag_wind(at, at%layer%length, z)
               end if
               cycle
            end if
            if (domain%settings%similarity_profile == "ta_luft") then
               for_guess(:, k) = ta_luft_wind(at, z, k == 1)
            else
               if (k == 1) speeds = aermod_speeds(at, domain%grid%faces)
               for_guess(:, k) = wind_vector(speeds(k), at%direction)
            end if
            if (k > 1 .and. z > top) cycle
         case ("power_law")
            for_guess(:, k) = wind_vector(at%speed, at%direction) &
                              *(z/at%height)**merge(0.286_wp, 0.143_wp, at%over_water)
         case ("factors")
            for_guess(:, k) = wind_vector(at%speed, at%direction) &
                              *in_layer(domain%settings%extrapolation_factors, k)
         case default
            if (k > 1) return
            for_guess(:, k) = wind_vector(at%speed, at%direction) &
                              *log(z/at%roughness)/log(max(at%height/at%roughness, 2.0_wp))
         end select
         for_analysis(:, k) = for_guess(:, k)
      end do
   end subroutine extrapolate

   !> The profile and the turning of van Ulden and Holtslag (1985).
   pure function holtslag_wind(at, obukhov_length, height) result(wind)
      type(mast), intent(in) :: at
      real(wp), intent(in) :: obukhov_length, height
      real(wp) :: wind(2)
      real(wp), parameter :: knots(9) = [-1/30.0_wp, -1/100.0_wp, -1/370.0_wp, 0.0_wp, 1/350.0_wp, &
                                         1/130.0_wp, 1/60.0_wp, 1/20.0_wp, 1/9.0_wp]  ! 1/L
      real(wp), parameter :: at_200_m(9) = [12, 10, 9, 12, 18, 28, 35, 38, 39]  ! [degree]
      real(wp) :: inverse, share, turn
      integer :: n

      inverse = sign(1/max(abs(obukhov_length), 5*at%roughness), obukhov_length)
      if (abs(obukhov_length) >= 1e4_wp) inverse = 0
      n = max(1, min(count(knots <= inverse), 8))
      share = max(0.0_wp, min((inverse - knots(n))/(knots(n + 1) - knots(n)), 1.0_wp))
      turn = 1.58_wp*(at_200_m(n) + share*(at_200_m(n + 1) - at_200_m(n))) &
             *(exp(-at%height/200) - exp(-height/200))
      wind = wind_vector(at%speed*shape_at(height)/shape_at(at%height), &
                         at%direction + merge(-turn, turn, at%southern))

   contains

      pure real(wp) function shape_at(z)
         real(wp), intent(in) :: z

         if (inverse < 0) then
            shape_at = unstable_psi(z*inverse, 16.0_wp)
         else
            shape_at = stable_psi(z*inverse)
         end if
         shape_at = max(log(z/at%roughness) - shape_at, 0.1_wp)
      end function shape_at

   end function holtslag_wind

   !> The engines' own profile: at the middle of the lowest layer, and the mean of each other.
   pure function aermod_speeds(at, faces) result(speeds)
      type(mast), intent(in) :: at
      real(wp), intent(in) :: faces(0:)
      real(wp) :: speeds(ubound(faces, 1))
      real(wp), parameter :: highest = 4900  ! Within the profile [m]
      type(weather_hour) :: hour
      type(similarity_layer) :: layer
      real(wp) :: below(quantity_count), above(quantity_count), ends(2)
      integer :: k

      hour%wind_speed = 1  ! The shape does not depend on it, nor on the temperature.
      hour%temperature = 288
      hour%wind_direction = 0
      hour%wind_height = at%height
      hour%roughness = at%roughness
      hour%friction_velocity = at%layer%friction_velocity/max(at%speed, 0.1_wp)
      hour%obukhov_length = at%layer%length
      hour%mixing_height = at%layer%mixing_height
      call new_boundary_layer(hour, layer)
      do k = 1, size(speeds)
         ends = min(faces(k - 1:k), highest - [1, 0])
         if (k == 1) ends = faces(1)/2 + [-0.1_wp, 0.1_wp]
         below = layer%profile%mean_below(ends(1))
         above = layer%profile%mean_below(ends(2))
         speeds(k) = at%speed*(ends(2)*above(speed_row) - ends(1)*below(speed_row))/(ends(2) &
                                                                                     - ends(1))
      end do
      if (at%height == faces(1)/2) speeds(1) = at%speed
   end function aermod_speeds

   !> TA Luft's profile (VDI 3783 Part 8). The lowest layer keeps the direction.
   pure function ta_luft_wind(at, height, lowest) result(wind)
      type(mast), intent(in) :: at
      real(wp), intent(in) :: height
      logical, intent(in) :: lowest
      real(wp) :: wind(2)
      type(boundary_layer) :: layer
      type(turbulent_level) :: level
      real(wp) :: z

      layer = boundary_layer(at%roughness, 6*at%roughness, &
                             sign(max(abs(at%layer%length), 10*at%roughness, 1.0_wp), &
                                  at%layer%length), &
                             at%height, max(at%layer%friction_velocity, 0.01_wp), &
                             at%layer%mixing_height)
      z = min(height, max(at%layer%mixing_height, 500.0_wp))
      level = layer%level_at(z)
      if (lowest) level%veer = 0
      wind = wind_vector(at%speed*layer%wind_shape(z)/layer%wind_shape(at%height), &
                         at%direction + merge(-level%veer, level%veer, at%southern))
   end function ta_luft_wind

end module pyplume_extrapolation
