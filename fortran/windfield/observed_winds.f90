!> The winds that stations, buoys, soundings and a model's columns give in each layer.
module pyplume_observed_winds
   use pyplume_analysis, only: scattered_winds
   use pyplume_ascent, only: bracket
   use pyplume_cell_air, only: air_at_station, cell_air
   use pyplume_extrapolation, only: extrapolate, mast
   use pyplume_field_boundary_layer, only: grow_at, has_own_layer, mixed_layers, own_layer
   use pyplume_kinds, only: is_set, unset, wp
   use pyplume_land_layer, only: land_scales, layer_scales
   use pyplume_observations, only: buoy, observation, rain_gauge, station
   use pyplume_water_layer, only: sea_air, sea_air_of, water_roughness, water_scales
   use pyplume_weather_model, only: model_column
   use pyplume_wind_domain, only: wind_domain
   implicit none(type, external)
   private
   public :: surface_winds, sounding_winds, all_winds

contains

   pure subroutine surface_winds(domain, observed, full, columns, when, air, memory, for_guess, &
                                 for_analysis)
      type(wind_domain), intent(in) :: domain
      type(observation), intent(in) :: observed(:), full(:)  !< As given, and completed
      type(model_column), intent(in) :: columns(:)
      type(bracket), intent(in) :: when(:)
      type(cell_air), intent(in) :: air(:, :)
      type(mixed_layers), intent(inout) :: memory
      type(scattered_winds), intent(out) :: for_guess, for_analysis
      type(mast) :: at
      real(wp) :: jump
      logical :: upward, crowded
      integer :: s, n

      for_guess%places = domain%places
      allocate (for_guess%winds(2, domain%grid%nz, size(full)), source=unset)
      for_analysis = for_guess
      do s = 1, size(full)
         associate (site => domain%sites(s), seen => observed(s), settings => domain%settings, &
                    i => domain%homes(1, s), j => domain%homes(2, s))
            if (site%kind == rain_gauge) cycle
            if (.not. is_set(seen%wind_speed)) cycle
            if (seen%wind_speed > 0 .and. .not. is_set(seen%wind_direction)) cycle
            upward = seen%wind_speed > 0 .or. settings%extrapolate_calms
            crowded = any([(norm2(domain%soundings(n)%place - site%place), n=1, size(when))] &
                          < settings%sounding_clearance .and. when%before > 0)
            call mast_of(domain, s, seen, air_at_station(air(i, j), full(s)), columns, memory, at, &
                         jump)
            ! CALMET leaves the station's inversion in its cell.
            if (upward .and. .not. crowded .and. settings%extrapolation == "similarity" .and. &
                settings%similarity_profile == "calmet") then
               memory%jump(i, j) = jump
            end if
            call extrapolate(domain, at, upward, for_guess%winds(:, :, s), &
                             for_analysis%winds(:, :, s))
            if (crowded) for_analysis%winds(:, 2:, s) = unset
         end associate
      end do
   end subroutine surface_winds

   !> A site's wind with the boundary layer that it blows in.
   pure subroutine mast_of(domain, s, seen, air, columns, memory, at, jump)
      type(wind_domain), intent(in) :: domain
      integer, intent(in) :: s
      type(observation), intent(in) :: seen
      type(cell_air), intent(in) :: air
      type(model_column), intent(in) :: columns(:)
      type(mixed_layers), intent(in) :: memory
      type(mast), intent(out) :: at
      real(wp), intent(out) :: jump  !< At the top of its convective layer [K]
      real(wp), parameter :: least_wind = 0.01_wp
      type(sea_air) :: over
      real(wp) :: depth

      associate (site => domain%sites(s), i => domain%homes(1, s), j => domain%homes(2, s))
         at = mast(seen%wind_speed, seen%wind_direction, site%wind_height, &
                   domain%grid%roughness(i, j), site%kind == buoy .or. domain%water(i, j), &
                   site%southern .or. domain%ground(i, j)%latitude < 0, layer_scales())
         depth = memory%depth(i, j)
         jump = memory%jump(i, j)
         if (site%kind == station .and. has_own_layer(domain, seen)) then
            at%layer = own_layer(seen)
         else if (at%over_water) then
            at%roughness = water_roughness(at%speed)
            at%speed = at%speed*log(10/at%roughness)/log(at%height/at%roughness)
            at%height = 10
            over = sea_air()
            if (is_set(seen%air_sea_difference)) over = sea_air_of(seen, site%temperature_height)
            at%layer = water_scales(domain%settings, over, at%speed, domain%coriolis(i, j))
            if (is_set(seen%mixing_height)) at%layer%mixing_height = seen%mixing_height
         else
            at%layer = land_scales(air, domain%ground(i, j), at%roughness, at%speed, &
                                   domain%middles(1), least_wind)
            call grow_at(domain, memory%aloft, columns, i, j, at%layer, depth, jump)
         end if
      end associate
   end subroutine mast_of

   pure type(scattered_winds) function sounding_winds(domain, when) result(upper)
      type(wind_domain), intent(in) :: domain
      type(bracket), intent(in) :: when(:)
      integer :: n, k

      allocate (upper%places(2, size(when)), upper%winds(2, domain%grid%nz, size(when)), &
                source=unset)
      do n = 1, size(when)
         upper%places(:, n) = domain%soundings(n)%place
         do k = 1, merge(domain%grid%nz, 0, when(n)%before > 0)
            upper%winds(:, k, n) = domain%soundings(n)%mean_wind(when(n), &
                                                                 domain%grid%faces(k - 1), &
                                                                 domain%grid%faces(k))
         end do
      end do
   end function sounding_winds

   !> The sites, then the soundings, then the model's columns if they count as observations.
   pure type(scattered_winds) function all_winds(domain, at_sites, upper, columns) result(joined)
      type(wind_domain), intent(in) :: domain
      type(scattered_winds), intent(in) :: at_sites, upper
      type(model_column), intent(in) :: columns(:)
      integer :: sites, ascents, used, n

      sites = size(at_sites%places, 2)
      ascents = sites + size(upper%places, 2)
      used = merge(size(columns), 0, domain%settings%model_role == "observations")
      joined%places = reshape([at_sites%places, upper%places, domain%columns(:, :used)], &
                              [2, ascents + used])
      allocate (joined%winds(2, domain%grid%nz, ascents + used))
      joined%winds(:, :, :sites) = at_sites%winds
      joined%winds(:, :, sites + 1:ascents) = upper%winds
      if (.not. domain%settings%soundings_in_lowest_layer) then
         joined%winds(:, 1, sites + 1:ascents) = unset
      end if
      do n = 1, used
         joined%winds(1, :, ascents + n) = columns(n)%u
         joined%winds(2, :, ascents + n) = columns(n)%v
      end do
   end function all_winds

end module pyplume_observed_winds
