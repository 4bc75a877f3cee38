!> The fields of temperature and precipitation.
module pyplume_field_temperature
   use pyplume_ascent, only: bracket
   use pyplume_cell_air, only: cell_air
   use pyplume_constants, only: dry_lapse_rate, zero_celsius
   use pyplume_field_boundary_layer, only: mixed_layers, nearest_buoy
   use pyplume_kinds, only: is_set, sp, unset, unset_sp, wp
   use pyplume_observations, only: buoy, observation, rain_gauge, station
   use pyplume_weather_model, only: model_column, on_cells
   use pyplume_weighting, only: weighting
   use pyplume_wind_domain, only: wind_domain
   use pyplume_wind_field, only: field_hour
   use pyplume_wind_kernels, only: weighted_mean, weighted_sums
   implicit none(type, external)
   private
   public :: surface_temperatures, temperatures_aloft, precipitation

contains

   pure type(weighting) function rule_of(domain) result(rule)
      type(wind_domain), intent(in) :: domain

      associate (s => domain%settings)
         rule = weighting(nint(s%temperature_power), domain%grid%spacing, s%temperature_radius, &
                          most=nint(s%temperature_stations), widen=.true.)
      end associate
   end function rule_of

   !> The cells whose temperature comes from buoys, if there are any.
   pure function at_sea(domain)
      type(wind_domain), intent(in) :: domain
      logical, allocatable :: at_sea(:, :)

      at_sea = domain%grid%land_use >= domain%settings%buoy_land_uses(1) .and. &
               domain%grid%land_use <= domain%settings%buoy_land_uses(2)
   end function at_sea

   pure subroutine surface_temperatures(domain, observed, air, by_model, temperature)
      type(wind_domain), intent(in) :: domain
      type(observation), intent(in) :: observed(:)
      type(cell_air), intent(in) :: air(:, :)
      logical, intent(in) :: by_model  !< If so, the cells' air has the model's
      real(sp), contiguous, intent(out) :: temperature(:, :)
      real(sp), allocatable :: of_buoys(:, :)

      temperature = real(air%temperature, sp)
      if (by_model) return
      call weighted_mean(rule_of(domain), domain, domain%places, &
                         merge(observed%temperature, unset, domain%sites%kind == station), &
                         temperature)
      if (.not. any(domain%sites%kind == buoy)) return
      of_buoys = temperature
      call weighted_mean(rule_of(domain), domain, domain%places, &
                         merge(observed%temperature, unset, domain%sites%kind == buoy), of_buoys)
      temperature = merge(of_buoys, temperature, at_sea(domain))
   end subroutine surface_temperatures

   !> Adiabatic within a convective layer, and the soundings' or the model's above it. Where nothing
   !> measures them, they are unset.
   subroutine temperatures_aloft(domain, observed, when, columns, memory, field)
      type(wind_domain), intent(in) :: domain
      type(observation), intent(in) :: observed(:)
      type(bracket), intent(in) :: when(:)
      type(model_column), intent(in) :: columns(:)
      type(mixed_layers), intent(in) :: memory
      type(field_hour), intent(inout) :: field
      real(wp) :: values(2:domain%grid%nz, size(when)), places(2, size(when))
      real(sp), allocatable :: total(:, :), mixed(:, :)
      integer :: k, n

      associate (t => field%temperature, faces => domain%grid%faces, z => domain%middles, &
                 nz => domain%grid%nz)
         t(:, :, 1) = field%surface_temperature
         if (memory%aloft%by_model) then
            do k = 2, nz
               t(:, :, k) = on_cells(domain, [(columns(n)%temperature(k), n=1, size(columns))])
            end do
         else if (any(when%before > 0)) then
            values = unset
            do n = 1, size(when)
               places(:, n) = domain%soundings(n)%place
               do k = 2, merge(nz, 0, when(n)%before > 0)
                  values(k, n) = (domain%soundings(n)%temperature_at(when(n), faces(k - 1)) &
                                  + domain%soundings(n)%temperature_at(when(n), faces(k)))/2
               end do
            end do
            allocate (total, mold=field%surface_temperature)
            call weighted_sums(rule_of(domain), domain, places, values, total, t(:, :, 2:))
            do k = 2, nz
               t(:, :, k) = t(:, :, k)/total
            end do
         else
            t(:, :, 2:) = unset_sp
            return
         end if
         do k = 2, nz
            mixed = (real(memory%depth, sp) - real(faces(k - 1), sp))*real(1/(faces(k) &
                                                                              - faces(k - 1)), sp)
            t(:, :, k) = t(:, :, k) + max(0.0_sp, min(mixed, 1.0_sp)) &
                         *(t(:, :, 1) - real(dry_lapse_rate*(z(k) - z(1)), sp) - t(:, :, k))
         end do
      end associate
      if (.not. memory%aloft%by_model) call marine_profiles(domain, observed, field)
   end subroutine temperatures_aloft

   !> One gradient below the mixing height and one above: the nearest buoy's, or the usual ones.
   pure subroutine marine_profiles(domain, observed, field)
      type(wind_domain), intent(in) :: domain
      type(observation), intent(in) :: observed(:)
      type(field_hour), intent(inout) :: field
      real(wp), parameter :: moist_lapse_rate = 0.0045_wp
      logical, allocatable :: marine(:, :)
      integer, allocatable :: buoys(:)
      real(wp) :: below, above, lid
      integer :: i, j, s

      buoys = pack([(s, s=1, size(observed))], domain%sites%kind == buoy &
                   .and. is_set(observed%temperature))
      if (size(buoys) == 0) return
      marine = at_sea(domain)
      do j = 1, domain%grid%ny
         do i = 1, domain%grid%nx
            if (.not. marine(i, j)) cycle
            associate (at => observed(nearest_buoy(domain, buoys, domain%centre(i, j))), &
                       z => domain%middles)
               below = merge(at%gradient_below, -dry_lapse_rate, is_set(at%gradient_below))
               above = merge(at%gradient_above, -moist_lapse_rate, is_set(at%gradient_above))
               lid = max(real(field%mixing_height(i, j), wp), z(1))
               field%temperature(i, j, :) = field%surface_temperature(i, j) &
                                            + real(below*(min(z, lid) - z(1)) &
                                                   + above*max(z - lid, 0.0_wp), sp)
            end associate
         end do
      end do
   end subroutine marine_profiles

   !> From the gauges; without any that report, from the stations, or else from the model. It is
   !> frozen if the nearest station says so, or, where that is silent, in a frost.
   pure subroutine precipitation(domain, observed, columns, field)
      type(wind_domain), intent(in) :: domain
      type(observation), intent(in) :: observed(:)
      type(model_column), intent(in) :: columns(:)
      type(field_hour), intent(inout) :: field
      real(wp) :: rates(size(observed)), frozen(0:size(observed))
      integer :: j

      rates = merge(observed%precipitation, unset, domain%sites%kind == rain_gauge)
      if (.not. any(is_set(rates))) rates = observed%precipitation
      associate (s => domain%settings, rain => field%precipitation)
         rain = unset_sp
         field%frozen_precipitation = unset_sp
         if (any(is_set(rates))) then
            rain = 0
            call weighted_mean(weighting(nint(s%rain_power), reach=s%rain_radius), domain, &
                               domain%places, rates, rain)
         else if (size(columns) > 0 .and. all(is_set(columns%precipitation))) then
            rain = on_cells(domain, columns%precipitation)
         else
            return
         end if
         rain = merge(0.0_sp, rain, rain < s%least_rain)
      end associate
      frozen = [unset, observed%frozen_precipitation]
      field%frozen_precipitation = merge(1, 0, field%surface_temperature < zero_celsius)
      do j = 1, domain%grid%ny
         associate (reported => frozen(domain%nearest_station(:, j)))
            where (is_set(reported)) field%frozen_precipitation(:, j) = real(reported, sp)
         end associate
      end do
   end subroutine precipitation

end module pyplume_field_temperature
