!> The sun, sky and air over each cell: its nearest station's, or the weather model's.
module pyplume_cell_air
   use pyplume_air, only: station_pressure
   use pyplume_constants, only: degree
   use pyplume_energy_balance, only: solar_radiation
   use pyplume_kinds, only: is_set, sp, unset, wp
   use pyplume_observations, only: donors, observation
   use pyplume_sun, only: sun_elevation
   use pyplume_weather_model, only: cloud_of_model_humidity, model_column, on_cells
   use pyplume_wind_domain, only: wind_domain
   implicit none(type, external)
   private
   public :: cell_air, air_of_cells, air_at_station, completed

   type :: cell_air
      real(wp) :: temperature = unset, pressure = unset, humidity = unset  !< [K], [Pa], [%]
      real(wp) :: cloud = unset, ceiling = unset  !< Fraction; [m]
      real(wp) :: sun = 0, solar = 0  !< Elevation [degree] and global radiation [W m-2]
   end type cell_air

contains

   !> What a site lacks of the air comes from the nearest station that has it.
   pure function completed(domain, observed) result(full)
      type(wind_domain), intent(in) :: domain
      type(observation), intent(in) :: observed(:)
      type(observation) :: full(size(observed))

      full = observed
      full%temperature = borrowed(observed%temperature)
      full%pressure = borrowed(observed%pressure)
      full%relative_humidity = borrowed(observed%relative_humidity)
      full%cloud_cover = borrowed(observed%cloud_cover)
      full%ceiling = borrowed(observed%ceiling)

   contains

      pure function borrowed(values)
         real(wp), intent(in) :: values(:)
         real(wp) :: borrowed(size(values))
         integer :: from(size(values))

         from = donors(domain%sites, values)
         borrowed = merge(values(max(from, 1)), unset, from > 0)
      end function borrowed

   end function completed

   subroutine air_of_cells(domain, full, columns, day, hour, threads, air)
      type(wind_domain), intent(in) :: domain
      type(observation), intent(in) :: full(:)  !< Completed
      type(model_column), intent(in) :: columns(:)  !< May be empty
      real(wp), intent(in) :: day, hour  !< Of the middle of the hour, as for sun_elevation
      integer, intent(in) :: threads
      type(cell_air), intent(inout) :: air(:, :)
      real(wp), parameter :: sea_level = 101325  ! [Pa]
      real(sp), allocatable :: temperature(:, :), pressure(:, :), humidity(:, :), aloft(:, :)
      real(wp) :: toward_sun(3)
      integer :: i, j, s

      ! The sine of the elevation is linear in the zenith's direction, so three places fix it.
      toward_sun = sin(degree*sun_elevation(day, hour, [0, 0, 90]*1.0_wp, [0, 90, 0]*1.0_wp))
      if (size(columns) > 0) then
         temperature = on_cells(domain, [(columns(s)%temperature(1), s=1, size(columns))])
         pressure = on_cells(domain, columns%pressure)
         humidity = on_cells(domain, columns%humidity)
         aloft = on_cells(domain, columns%humidity_aloft)
      end if
      !$omp parallel do num_threads(threads) private(i, s)
      do j = 1, domain%grid%ny
         do i = 1, domain%grid%nx
            associate (cell => air(i, j))
               cell = cell_air()
               s = domain%nearest_station(i, j)
               if (s > 0) cell = cell_air(full(s)%temperature, full(s)%pressure, &
                                          full(s)%relative_humidity, full(s)%cloud_cover/10, &
                                          full(s)%ceiling)
               if (size(columns) > 0) then
                  call take_model_air(domain, temperature(i, j), pressure(i, j), humidity(i, j), &
                                      aloft(i, j), cell)
               end if
               if (.not. is_set(cell%pressure)) then
                  cell%pressure = station_pressure(sea_level, cell%temperature, &
                                                   domain%grid%elevation(i, j))
               end if
               if (.not. is_set(cell%ceiling)) cell%ceiling = huge(day)
               cell%sun = max(-1.0_wp, min(1.0_wp, sum(toward_sun*domain%zenith(:, i, j))))
               cell%sun = asin(cell%sun)/degree
               if (cell%sun > 0) cell%solar = solar_radiation(cell%sun, cell%cloud)
            end associate
         end do
      end do
   end subroutine air_of_cells

   !> Where the stations give nothing, or where the settings prefer the model.
   pure subroutine take_model_air(domain, temperature, pressure, humidity, humidity_aloft, cell)
      type(wind_domain), intent(in) :: domain
      real(sp), intent(in) :: temperature, pressure, humidity, humidity_aloft
      type(cell_air), intent(inout) :: cell
      real(wp), parameter :: model_ceiling = 2438.4_wp  ! CALMET's 8000 ft

      if (domain%settings%model_temperatures == "all" .or. .not. is_set(cell%temperature)) then
         cell%temperature = temperature
      end if
      if (.not. is_set(cell%pressure)) cell%pressure = pressure
      if (.not. is_set(cell%humidity)) cell%humidity = humidity
      if (.not. is_set(real(humidity_aloft, wp))) return
      if (domain%settings%model_cloud .or. .not. is_set(cell%cloud)) then
         cell%cloud = cloud_of_model_humidity(real(humidity_aloft, wp))
         cell%ceiling = model_ceiling
      end if
   end subroutine take_model_air

   !> The air of a station's cell, with the station's own temperature, pressure and sky.
   pure type(cell_air) function air_at_station(of_cell, full) result(air)
      type(cell_air), intent(in) :: of_cell
      type(observation), intent(in) :: full

      air = of_cell
      if (is_set(full%temperature)) air%temperature = full%temperature
      if (is_set(full%pressure)) air%pressure = full%pressure
      if (is_set(full%ceiling)) air%ceiling = full%ceiling
      if (is_set(full%cloud_cover)) air%cloud = full%cloud_cover/10
      if (air%sun > 0) air%solar = solar_radiation(air%sun, air%cloud)
   end function air_at_station

end module pyplume_cell_air
