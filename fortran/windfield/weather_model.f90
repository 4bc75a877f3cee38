!> One hour of MM5 or WRF, brought to the wind field's layers and cells.
module pyplume_weather_model
   use pyplume_ascent, only: ascent, new_ascent, new_profile, profile
   use pyplume_constants, only: dry_lapse_rate
   use pyplume_kinds, only: sp, unset, wp
   use pyplume_wind_domain, only: wind_domain
   implicit none(type, external)
   private
   public :: model_column, new_model_column, blend, on_cells, cloud_of_model_humidity

   type :: model_column
      real(wp), allocatable :: u(:), v(:), temperature(:)  !< By layer
      type(profile) :: temperatures  !< From the model's own ground up
      real(wp) :: pressure = unset, humidity = unset  !< At the lowest level [Pa], [%]
      real(wp) :: humidity_aloft = unset  !< At the last level under 850 hPa [%]
      real(wp) :: precipitation = unset  !< [mm h-1]
   end type model_column

contains

   !> Levels rise. At least one above the ground must have a wind and a temperature; the result
   !> has no layers otherwise.
   pure type(model_column) function new_model_column(middles, height, pressure, temperature, &
                                                     speed, &
                                                     direction, humidity, precipitation) result(new)
      real(wp), intent(in) :: middles(:)  !< Of the wind field's layers [m]
      real(wp), intent(in) :: height(:)  !< Above the model's own ground [m]
      real(wp), intent(in) :: pressure(:), temperature(:), speed(:), direction(:), humidity(:)
      real(wp), intent(in) :: precipitation
      real(wp), parameter :: roughness = 0.5_wp  ! Of the log law below the lowest level [m]
      type(ascent) :: levels
      real(wp) :: scale
      integer :: k, lowest

      levels = new_ascent(0.0_wp, merge(height, unset, height > 2*roughness), speed, direction, &
                          temperature)
      if (min(size(levels%u%height), size(levels%temperature%height)) == 0) return
      associate (z => levels%temperature%height, t => levels%temperature%values)
         new%temperatures = new_profile([0.0_wp, z], [t(1) + dry_lapse_rate*z(1), t])
      end associate
      new%temperatures%slope_above = levels%temperature%slope_above
      allocate (new%u, new%v, new%temperature, mold=middles)
      do k = 1, size(middles)
         scale = min(1.0_wp, log(middles(k)/roughness)/log(levels%u%height(1)/roughness))
         new%u(k) = scale*levels%u%at(middles(k))
         new%v(k) = scale*levels%v%at(middles(k))
         new%temperature(k) = new%temperatures%at(middles(k))
      end do
      lowest = findloc(height > 2*roughness, .true., dim=1)
      new%pressure = pressure(lowest)
      new%humidity = humidity(lowest)
      new%humidity_aloft = humidity(max(lowest, findloc(pressure >= 85000, .true., dim=1, &
                                                        back=.true.)))
      new%precipitation = precipitation
   end function new_model_column

   !> Linear in time. The precipitation is the later record's, whose interval holds the hour.
   !> The profile that mixed layers grow into is the earlier one's, which they have not yet changed.
   pure elemental type(model_column) function blend(before, after, share) result(now)
      type(model_column), intent(in) :: before, after
      real(wp), intent(in) :: share  !< Of the later record

      now = after
      now%temperatures = before%temperatures
      if (share == 1) return
      now%u = (1 - share)*before%u + share*after%u
      now%v = (1 - share)*before%v + share*after%v
      now%temperature = (1 - share)*before%temperature + share*after%temperature
      now%pressure = (1 - share)*before%pressure + share*after%pressure
      now%humidity = (1 - share)*before%humidity + share*after%humidity
      now%humidity_aloft = (1 - share)*before%humidity_aloft + share*after%humidity_aloft
   end function blend

   !> The 1/r**2 mean of the four columns nearest each cell.
   pure function on_cells(domain, by_column) result(plane)
      type(wind_domain), intent(in) :: domain
      real(wp), intent(in) :: by_column(:)
      real(sp), allocatable :: plane(:, :)
      real(wp) :: mean
      integer :: i, j, n

      allocate (plane(domain%grid%nx, domain%grid%ny))
      do j = 1, domain%grid%ny
         do i = 1, domain%grid%nx
            mean = 0
            do n = 1, size(domain%nearest_columns, 1)
               mean = mean + domain%column_weights(n, i, &
                                                   j)*by_column(domain%nearest_columns(n, i, j))
            end do
            plane(i, j) = real(mean, sp)
         end do
      end do
   end function on_cells

   !> The fraction of cloud (Teixeira 2001), from the humidity near 850 hPa [%].
   pure elemental real(wp) function cloud_of_model_humidity(humidity) result(cloud)
      real(wp), intent(in) :: humidity

      cloud = 1
      if (humidity < 99) cloud = 2*(sqrt(101 - humidity) - 1)/(100 - humidity)
   end function cloud_of_model_humidity

end module pyplume_weather_model
