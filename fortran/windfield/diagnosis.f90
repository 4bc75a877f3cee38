!> One hour of the diagnostic wind field, step by step (Scire et al. 2000).
module pyplume_diagnosis
   use pyplume_analysis, only: add_breezes, analyse_layer, guess_layer, scattered_winds
   use pyplume_ascent, only: bracket
   use pyplume_cell_air, only: air_at_station, air_of_cells, cell_air, completed
   use pyplume_continuity, only: conserve_mass, horizontal_divergence
   use pyplume_field_boundary_layer, only: boundary_layer_of_cells, has_own_layer, mixed_layers
   use pyplume_field_temperature, only: precipitation, surface_temperatures, temperatures_aloft
   use pyplume_kinds, only: is_set, sp, wp
   use pyplume_land_layer, only: land_scales, layer_scales
   use pyplume_observations, only: donors, observation, station
   use pyplume_observed_winds, only: all_winds, sounding_winds, surface_winds
   use pyplume_status, only: status_type
   use pyplume_stratification, only: stratify
   use pyplume_terrain_effects, only: add_blocking, add_kinematic_effect, add_slope_flows
   use pyplume_weather_model, only: model_column, on_cells
   use pyplume_wind_domain, only: wind_domain
   use pyplume_wind_field, only: field_hour
   use pyplume_wind_kernels, only: smooth
   use pyplume_windfield_settings, only: in_layer
   implicit none(type, external)
   private
   public :: hour_inputs, diagnose

   type :: hour_inputs
      real(wp) :: time = 0  !< Of the hour's end, on the clock of the ascents [s]
      real(wp) :: day = 0, hour = 0  !< Of its middle, as for sun_elevation
      type(observation), allocatable :: observed(:)  !< At each site
      type(model_column), allocatable :: columns(:)  !< All of the domain's, or none
   end type hour_inputs

contains

   !> The field must be allocated. Fails if nothing gives a wind, a temperature or the cloud.
   subroutine diagnose(domain, now, threads, memory, air, field, cycles, status)
      type(wind_domain), intent(in) :: domain
      type(hour_inputs), intent(in) :: now
      integer, intent(in) :: threads
      type(mixed_layers), intent(inout) :: memory
      type(cell_air), intent(inout) :: air(:, :)  !< Room to work in
      type(field_hour), intent(inout) :: field
      integer, intent(out) :: cycles  !< Of multigrid
      type(status_type), intent(inout) :: status
      type(observation) :: full(size(now%observed))
      type(bracket) :: when(size(domain%soundings))
      type(scattered_winds) :: for_guess, at_sites, upper, observed
      real(wp) :: temperature, stability
      integer :: k, n

      cycles = 0
      full = completed(domain, now%observed)
      call air_of_cells(domain, full, now%columns, now%day, now%hour, threads, air)
      call status%require(is_set(air(1, 1)%temperature + air(1, 1)%cloud), &
                          "nothing gives the hour's temperature and cloud")
      if (status%failed()) return
      when = [(domain%soundings(n)%around(now%time), n=1, size(when))]
      call reference_air(domain, now%observed, full, air, temperature, stability)
      call stratify(memory%aloft, domain, now%time, when, now%columns, memory%depth, temperature, &
                    stability)
      call surface_winds(domain, now%observed, full, now%columns, when, air, memory, for_guess, &
                         at_sites)
      upper = sounding_winds(domain, when)
      call status%require(any(is_set(at_sites%winds)) .or. any(is_set(upper%winds)) &
                          .or. size(now%columns) > 0, "nothing gives the hour's wind")
      if (status%failed()) return

      call first_guess(domain, now%columns, when, for_guess, upper, threads, field)
      if (domain%settings%adjust_to_terrain .and. &
          (size(now%columns) == 0 .or. domain%settings%model_role /= "adjusted_guess")) then
         call adjust_to_terrain(domain, air, memory%aloft%squared_frequency, temperature, &
                                threads, field)
      end if
      observed = all_winds(domain, at_sites, upper, now%columns)
      !$omp parallel do num_threads(threads) schedule(dynamic)
      do k = 1, domain%grid%nz
         call finish_layer(domain, k, observed, field%u(:, :, k), field%v(:, :, k), &
                           field%w(:, :, k))
      end do
      call conserve_mass(domain, threads, field, cycles)

      call surface_temperatures(domain, now%observed, air, size(now%columns) > 0 .and. &
                                domain%settings%model_temperatures == "all", &
                                field%surface_temperature)
      call boundary_layer_of_cells(domain, now%observed, full, &
                                   norm2(at_sites%winds(:, 1, :), dim=1), &
                                   now%columns, air, threads, memory, field)
      !$omp parallel sections num_threads(threads)
      call temperatures_aloft(domain, now%observed, when, now%columns, memory, field)
      !$omp section
      call precipitation(domain, now%observed, now%columns, field)
      field%pressure = real(air%pressure, sp)
      field%relative_humidity = real(air%humidity, sp)
      field%solar_radiation = real(air%solar, sp)
      !$omp end parallel sections
   end subroutine diagnose

   !> The temperature and the stability class that stand for the whole domain.
   pure subroutine reference_air(domain, observed, full, air, temperature, stability)
      type(wind_domain), intent(in) :: domain
      type(observation), intent(in) :: observed(:), full(:)
      type(cell_air), intent(in) :: air(:, :)
      real(wp), intent(out) :: temperature, stability
      type(cell_air) :: there
      type(layer_scales) :: layer
      integer :: from(size(observed)), s

      temperature = sum(air%temperature)/size(air)
      stability = 4
      if (.not. any(domain%sites%kind == station)) return
      s = nint(domain%settings%reference_station)
      if (is_set(full(s)%temperature)) temperature = full(s)%temperature
      from = donors(domain%sites, observed%wind_speed)
      s = from(s)
      if (s == 0) return
      associate (i => domain%homes(1, s), j => domain%homes(2, s))
         there = air_at_station(air(i, j), full(s))
         layer = land_scales(there, domain%ground(i, j), domain%grid%roughness(i, j), &
                             observed(s)%wind_speed, domain%middles(1))
      end associate
      stability = layer%class
      if (has_own_layer(domain, observed(s))) stability = observed(s)%stability_class
   end subroutine reference_air

   subroutine first_guess(domain, columns, when, surface, upper, threads, field)
      type(wind_domain), intent(in) :: domain
      type(model_column), intent(in) :: columns(:)
      type(bracket), intent(in) :: when(:)
      type(scattered_winds), intent(inout) :: surface
      type(scattered_winds), intent(in) :: upper
      integer, intent(in) :: threads
      type(field_hour), intent(inout) :: field
      real(wp) :: wind(2)
      integer :: k, n

      if (size(columns) > 0 .and. (domain%settings%model_role /= "observations" &
                                   .or. all(when%before == 0))) then
         do k = 1, domain%grid%nz
            field%u(:, :, k) = on_cells(domain, [(columns(n)%u(k), n=1, size(columns))])
            field%v(:, :, k) = on_cells(domain, [(columns(n)%v(k), n=1, size(columns))])
         end do
         return
      end if
      n = nint(domain%settings%uniform_guess)
      if (n > 0) n = merge(n, 0, when(n)%before > 0)
      if (n > 0) then
         associate (heights => domain%settings%uniform_guess_heights)
            wind = domain%soundings(n)%mean_wind(when(n), heights(1), heights(2))
         end associate
         field%u = real(wind(1), sp)
         field%v = real(wind(2), sp)
         return
      end if
      do k = 2, domain%grid%nz  ! A layer for which nothing has a wind takes that of the one below.
         if (any(is_set(surface%winds(1, k, :))) .or. any(when%before > 0)) cycle
         surface%winds(:, k, :) = surface%winds(:, k - 1, :)
      end do
      !$omp parallel do num_threads(threads) schedule(dynamic)
      do k = 1, domain%grid%nz
         call guess_layer(domain, k, surface, upper, field%u(:, :, k), field%v(:, :, k))
      end do
   end subroutine first_guess

   subroutine adjust_to_terrain(domain, air, squared_frequency, temperature, threads, field)
      type(wind_domain), intent(in) :: domain
      type(cell_air), intent(in) :: air(:, :)
      real(wp), intent(in) :: squared_frequency, temperature
      integer, intent(in) :: threads
      type(field_hour), intent(inout) :: field
      integer :: k

      if (domain%settings%kinematic) then
         call add_kinematic_effect(domain, squared_frequency, threads, field)
      end if
      if (domain%settings%blocking) then
         !$omp parallel do num_threads(threads)
         do k = 1, domain%grid%nz
            call add_blocking(domain, squared_frequency, domain%middles(k), field%u(:, :, k), &
                              field%v(:, :, k))
         end do
      end if
      if (domain%settings%slope_flows) then
         call add_slope_flows(domain, air, temperature, threads, field)
      end if
   end subroutine adjust_to_terrain

   !> Analyse and smooth a layer.
   pure subroutine finish_layer(domain, k, observed, u, v, divergence)
      type(wind_domain), intent(in) :: domain
      integer, intent(in) :: k
      type(scattered_winds), intent(in) :: observed
      real(sp), contiguous, intent(inout) :: u(:, :), v(:, :)
      real(sp), contiguous, intent(out) :: divergence(:, :)  !< Horizontal
      real(sp), allocatable :: u_beyond(:, :), v_beyond(:, :)
      logical, allocatable :: in_breeze(:, :)
      integer :: n

      associate (s => domain%settings)
         call analyse_layer(domain, k, observed, domain%water, u, v)
         if (k == 1 .and. size(s%breezes) > 0) then
            call add_breezes(domain, observed, u, v)
            allocate (in_breeze(size(u, 1), size(u, 2)), source=.false.)
            do n = 1, size(s%breezes)
               associate (box => s%breezes(n))
                  in_breeze(box%columns(1):box%columns(2), box%rows(1):box%rows(2)) = .true.
               end associate
            end do
         end if
         if (s%divergence_method == "relaxation") then  ! CALMET's edges are not smoothed.
            u_beyond = u([1, size(u, 1)], :)
            v_beyond = v(:, [1, size(v, 2)])
         end if
         call smooth(domain, nint(in_layer(s%smoothing_passes, k)), u, v, in_breeze)
      end associate
      divergence = horizontal_divergence(u, v, domain%grid%spacing, u_beyond, v_beyond)
   end subroutine finish_layer

end module pyplume_diagnosis
