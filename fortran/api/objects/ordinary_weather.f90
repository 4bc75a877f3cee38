!> One step's weather as a linking program knows it, and the boundary layer that follows from it.
!> The schemes and their order are those of a scenario's steady condition. Given values stay.
module pyplume_ordinary_weather
   use pyplume_air, only: station_pressure
   use pyplume_constants, only: seconds_per_hour
   use pyplume_energy_balance, only: solar_radiation
   use pyplume_kinds, only: is_set, unset, wp
   use pyplume_mixing_gb3840, only: gb3840_mixing_height
   use pyplume_named_value, only: named_value
   use pyplume_setting, only: word_length
   use pyplume_stability_gb3840, only: gb3840_class
   use pyplume_stability_golder, only: golder_class, golder_length
   use pyplume_stability_pasquill, only: pasquill_class
   use pyplume_stability_turner, only: turner_class
   use pyplume_status, only: status_type
   use pyplume_sun, only: gb3840_sun_elevation, sun_elevation
   use pyplume_surface_fluxes, only: friction_velocity_for, surface_fluxes
   use pyplume_surface_layer, only: convective_velocity, wind_at_ten_metres
   use pyplume_weather_hour, only: hour_from_columns, weather_column_count, weather_columns, &
                                   weather_hour
   use pyplume_words, only: place_in
   implicit none(type, external)
   private
   public :: ordinary_weather, site_settings, give_or_unset

   type :: site_settings
      real(wp) :: latitude = unset, longitude = unset, utc_offset = 0, elevation = 0
      real(wp) :: roughness = unset, albedo = unset, bowen_ratio = unset
      real(wp) :: population = unset, urban_roughness = 1
      logical :: urban = .false.
   contains
      procedure :: set => set_site
      procedure :: surface
      procedure :: town_population
   end type site_settings

   type :: ordinary_weather
      real(wp) :: columns(weather_column_count) = unset
      real(wp) :: cloud_cover = unset, low_cloud = unset  !< [tenths]
      real(wp) :: ceiling_height = unset  !< [m]
      real(wp) :: day = unset, hour = unset  !< Of the year from 1, and of the day: the step's end
      character(len=word_length) :: stability_method = "gb3840"
      integer :: mixing_region = 3
   contains
      procedure :: set
      procedure :: clear
      procedure :: supply => supply_column
      procedure :: complete
      procedure :: clock
   end type ordinary_weather

contains

   pure subroutine set_site(self, given, status)
      class(site_settings), intent(inout) :: self
      type(named_value), intent(in) :: given
      type(status_type), intent(inout) :: status

      select case (given%key)
      case ("latitude")
         call given%give(self%latitude, status)
      case ("longitude")
         call given%give(self%longitude, status)
      case ("utc_offset")
         call given%give(self%utc_offset, status)
      case ("elevation")
         call given%give(self%elevation, status)
      case ("roughness")
         call given%give(self%roughness, status)
      case ("albedo")
         call given%give(self%albedo, status)
      case ("bowen_ratio")
         call given%give(self%bowen_ratio, status)
      case ("population")
         call given%give(self%population, status)
      case ("urban_roughness")
         call given%give(self%urban_roughness, status)
      case ("urban")
         call given%give(self%urban, status)
      case default
         call given%refuse(status)
      end select
   end subroutine set_site

   !> Roughness, albedo and Bowen ratio: as given, or those of a town or of open country.
   pure function surface(self)
      class(site_settings), intent(in) :: self
      real(wp) :: surface(3)

      surface = [self%roughness, self%albedo, self%bowen_ratio]
      call supply(surface, merge([1.0_wp, 0.18_wp, 1.5_wp], [0.1_wp, 0.2_wp, 1.0_wp], self%urban))
   end function surface

   !> 0 in the country.
   pure real(wp) function town_population(self) result(people)
      class(site_settings), intent(in) :: self

      people = self%population
      call supply(people, merge(1e6_wp, 0.0_wp, self%urban))
   end function town_population

   pure elemental subroutine supply(quantity, default)
      real(wp), intent(inout) :: quantity
      real(wp), intent(in) :: default

      if (.not. is_set(quantity)) quantity = default
   end subroutine supply

   pure subroutine supply_column(self, name, default)
      class(ordinary_weather), intent(inout) :: self
      character(len=*), intent(in) :: name
      real(wp), intent(in) :: default

      call supply(self%columns(place_in(weather_columns, name)), default)
   end subroutine supply_column

   pure subroutine set(self, given, status)
      class(ordinary_weather), intent(inout) :: self
      type(named_value), intent(in) :: given
      type(status_type), intent(inout) :: status
      integer :: column

      column = place_in(weather_columns, given%key)
      select case (given%key)
      case ("stability_method")
         call given%give(self%stability_method, status)
      case ("mixing_region")
         call given%give_whole(self%mixing_region, status)
      case ("cloud_cover")
         call give_or_unset(given, self%cloud_cover, status)
      case ("low_cloud")
         call give_or_unset(given, self%low_cloud, status)
      case ("ceiling_height")
         call give_or_unset(given, self%ceiling_height, status)
      case ("day")
         call give_or_unset(given, self%day, status)
      case ("hour")
         call give_or_unset(given, self%hour, status)
      case default
         if (column == 0) call given%refuse(status)
         if (column > 0) call give_or_unset(given, self%columns(column), status)
      end select
   end subroutine set

   pure subroutine give_or_unset(given, quantity, status)
      type(named_value), intent(in) :: given
      real(wp), intent(inout) :: quantity
      type(status_type), intent(inout) :: status

      if (given%word == "unset") then
         quantity = unset
      else
         call given%give(quantity, status)
      end if
   end subroutine give_or_unset

   !> Forget the values, and keep the methods.
   pure subroutine clear(self)
      class(ordinary_weather), intent(inout) :: self

      self%columns = unset
      self%cloud_cover = unset
      self%low_cloud = unset
      self%ceiling_height = unset
      self%day = unset
      self%hour = unset
   end subroutine clear

   !> The day and hour that the sun's formulas take, for some hours after the step's end.
   pure function clock(self, site, after)
      class(ordinary_weather), intent(in) :: self
      type(site_settings), intent(in) :: site
      real(wp), intent(in) :: after
      real(wp) :: clock(2)

      clock = [aint(self%day) - 1 + floor((self%hour + after)/24), &
               modulo(self%hour + after, 24.0_wp) - site%utc_offset]
   end function clock

   pure subroutine complete(self, site, seconds, hour, status)
      class(ordinary_weather), intent(in) :: self
      type(site_settings), intent(in) :: site
      real(wp), intent(in) :: seconds  !< The length of the step
      type(weather_hour), intent(out) :: hour
      type(status_type), intent(inout) :: status
      real(wp) :: ground(3), standard_wind, latitude

      hour = hour_from_columns(self%columns)
      if (hour%wind_speed == 0) call supply(hour%wind_direction, 0.0_wp)
      call status%require(is_set(hour%wind_speed + hour%wind_direction), &
                          "set weather.wind_speed and weather.wind_direction")
      call status%require(hour%obukhov_length /= 0, "weather.obukhov_length must not be 0")
      if (status%failed()) return
      ground = site%surface()
      call supply(hour%roughness, ground(1))
      call supply(hour%wind_height, 10.0_wp)
      call supply(hour%temperature, 288.15_wp)
      call supply(hour%station_elevation, site%elevation)
      call supply(hour%gradient_aloft, 0.005_wp)
      call supply(hour%pressure, &
                  station_pressure(101325.0_wp, 288.15_wp - 0.0065_wp*site%elevation, &
                                   site%elevation))
      standard_wind = hour%wind_speed
      if (hour%wind_height /= 10) then
         standard_wind = wind_at_ten_metres(hour%wind_speed, hour%wind_height, hour%roughness)
      end if
      if (is_set(hour%obukhov_length)) then
         call supply(hour%stability_class, golder_class(hour%obukhov_length, hour%roughness))
      end if
      if (.not. is_set(hour%stability_class)) then
         call from_the_sky(self, site, seconds, standard_wind, hour, status)
         if (status%failed()) return
      end if
      call supply(hour%obukhov_length, golder_length(hour%stability_class, hour%roughness))
      call supply(hour%friction_velocity, &
                  friction_velocity_for(hour%wind_speed, hour%wind_height, hour%roughness, &
                                        hour%obukhov_length))
      latitude = merge(site%latitude, 45.0_wp, is_set(site%latitude))
      call supply(hour%mixing_height, gb3840_mixing_height(hour%stability_class, standard_wind, &
                                                           latitude, self%mixing_region))
      call supply(hour%convective_velocity, &
                  convective_velocity(hour%friction_velocity, hour%obukhov_length, &
                                      hour%mixing_height))
   end subroutine complete

   !> The class, and u* and L by the energy balance.
   pure subroutine from_the_sky(self, site, seconds, standard_wind, hour, status)
      type(ordinary_weather), intent(in) :: self
      type(site_settings), intent(in) :: site
      real(wp), intent(in) :: seconds, standard_wind
      type(weather_hour), intent(inout) :: hour
      type(status_type), intent(inout) :: status
      real(wp) :: time(2), ground(3), sun, cloud, low, base, heat_flux, friction

      call status%require(is_set(self%cloud_cover + self%day + self%hour + site%latitude &
                                 + site%longitude), "set weather.stability_class; or set " &
                          //"weather.cloud_cover, weather.day, weather.hour, site.latitude and " &
                          //"site.longitude")
      if (status%failed()) return
      time = self%clock(site, -seconds/seconds_per_hour/2)
      sun = sun_elevation(time(1), time(2), site%latitude, site%longitude)
      cloud = self%cloud_cover/10
      call supply(hour%solar_radiation, solar_radiation(sun, cloud))
      select case (self%stability_method)
      case ("turner")
         base = self%ceiling_height
         call supply(base, merge(3000.0_wp, 1000.0_wp, self%low_cloud <= 5))
         hour%stability_class = turner_class(standard_wind, sun, cloud, base)
      case ("pasquill")
         hour%stability_class = pasquill_class(standard_wind, sun, cloud, hour%solar_radiation)
      case default  ! GB/T 3840 takes the sun at the time of the observation
         low = self%low_cloud/10
         call supply(low, min(cloud, merge(0.4_wp, 1.0_wp, self%ceiling_height > 2500)))
         time = self%clock(site, 0.0_wp)
         hour%stability_class = gb3840_class(standard_wind, &
                                             gb3840_sun_elevation(time(1), time(2), site%latitude, &
                                                                  site%longitude), cloud, low)
      end select
      ground = site%surface()
      call surface_fluxes(hour%wind_speed, hour%wind_height, hour%temperature, hour%pressure, sun, &
                          hour%solar_radiation, cloud, hour%roughness, ground(2), ground(3), &
                          heat_flux, friction, hour%obukhov_length)
      call supply(hour%friction_velocity, friction)
   end subroutine from_the_sky

end module pyplume_ordinary_weather
