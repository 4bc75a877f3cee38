!> The single formulas, checked, for the three public interfaces. Each does nothing after a failure,
!> and leaves its results and the host's arithmetic as they were if it fails.
module pyplume_formulas
   use pyplume_host, only: float_state, hold_floats, restore_floats
   use pyplume_kinds, only: wp
   use pyplume_moist_plume, only: new_moist_plume, tower_air, tower_exit
   use pyplume_named_value, only: check_named, named_value, new_named_value, no_numbers
   use pyplume_ordinary_weather, only: ordinary_weather, site_settings
   use pyplume_profile_table, only: quantity_count, wind_row => wind
   use pyplume_rise_path, only: exhaust, rise_path
   use pyplume_schemes, only: schemes_type
   use pyplume_setting, only: word_length
   use pyplume_sigma_curves, only: sigma_curves
   use pyplume_sigma_schemes, only: new_sigma_curves
   use pyplume_similarity_profiles, only: boundary_layer, new_boundary_layer
   use pyplume_similarity_rise, only: new_similarity_path
   use pyplume_source, only: outlet_state, source_type
   use pyplume_source_rise, only: new_source_rise, source_rise
   use pyplume_status, only: status_type
   use pyplume_tower_corrections, only: tower_corrections
   use pyplume_tower_summary, only: sample_path, summarise
   use pyplume_tower_track, only: follow_plume, tower_track
   use pyplume_weather_hour, only: weather_hour
   use pyplume_wind_profile, only: new_wind_profile, wind_profile
   use pyplume_words, only: lower_case
   implicit none(type, external)
   private
   public :: stability, surface_scales, sigmas, stack_rise, cooling_tower

   real(wp), parameter :: an_hour = 3600

contains

   !> Check a word by the choices of a setting, and return it in lower case.
   pure subroutine choose_word(argument, name, word, chosen, status)
      character(len=*), intent(in) :: argument, name, word
      character(len=word_length), intent(out) :: chosen
      type(status_type), intent(inout) :: status
      type(named_value) :: given

      call new_named_value(name, 1, word, no_numbers, given, status)
      if (status%failed()) status%message = argument//": "//trim(status%message)
      chosen = given%word
   end subroutine choose_word

   !> Check an argument that is named as a quantity of the weather, and put it there.
   pure subroutine put(weather, key, value, status)
      type(ordinary_weather), intent(inout) :: weather
      character(len=*), intent(in) :: key
      real(wp), intent(in) :: value
      type(status_type), intent(inout) :: status
      type(named_value) :: given

      call check_named(key, "weather."//key, [value], status)
      given%key = key
      given%numbers = [value]
      if (.not. status%failed()) call weather%set(given, status)
   end subroutine put

   subroutine stability(method, wind_speed, cloud_cover, day, hour, latitude, longitude, &
                        stability_class, status)
      character(len=*), intent(in) :: method
      real(wp), intent(in) :: wind_speed, cloud_cover, day, hour, latitude, longitude
      real(wp), intent(inout) :: stability_class
      type(status_type), intent(inout) :: status
      type(ordinary_weather) :: weather
      type(weather_hour) :: found
      type(float_state) :: host

      if (status%failed()) return
      call hold_floats(host)
      call choose_word("method", "weather.stability_method", method, weather%stability_method, &
                       status)
      call put(weather, "wind_speed", wind_speed, status)
      call put(weather, "wind_direction", 0.0_wp, status)
      call put(weather, "cloud_cover", cloud_cover, status)
      call put(weather, "day", day, status)
      call put(weather, "hour", hour, status)
      call check_named("latitude", "site.latitude", [latitude], status)
      call check_named("longitude", "site.longitude", [longitude], status)
      call weather%complete(site_settings(latitude, longitude), an_hour, found, status)
      if (.not. status%failed()) stability_class = found%stability_class
      call restore_floats(host)
   end subroutine stability

   subroutine surface_scales(wind_speed, wind_height, roughness, stability_class, latitude, &
                             friction_velocity, obukhov_length, convective_velocity, &
                             mixing_height, status)
      real(wp), intent(in) :: wind_speed, wind_height, roughness, stability_class, latitude
      real(wp), intent(inout) :: friction_velocity, obukhov_length, convective_velocity, &
                                 mixing_height
      type(status_type), intent(inout) :: status
      type(ordinary_weather) :: weather
      type(weather_hour) :: found
      type(float_state) :: host

      if (status%failed()) return
      call hold_floats(host)
      call put(weather, "wind_speed", wind_speed, status)
      call put(weather, "wind_direction", 0.0_wp, status)
      call put(weather, "wind_height", wind_height, status)
      call put(weather, "roughness", roughness, status)
      call put(weather, "stability_class", stability_class, status)
      call check_named("latitude", "site.latitude", [latitude], status)
      call weather%complete(site_settings(latitude), an_hour, found, status)
      if (.not. status%failed()) then
         friction_velocity = found%friction_velocity
         obukhov_length = found%obukhov_length
         convective_velocity = found%convective_velocity
         mixing_height = found%mixing_height
      end if
      call restore_floats(host)
   end subroutine surface_scales

   subroutine sigmas(scheme, stability_class, roughness, distance, sigma_y, sigma_z, status)
      character(len=*), intent(in) :: scheme
      real(wp), intent(in) :: stability_class, roughness, distance(:)
      real(wp), intent(inout) :: sigma_y(:), sigma_z(:)
      type(status_type), intent(inout) :: status
      class(sigma_curves), allocatable :: curves
      type(ordinary_weather) :: weather
      type(schemes_type) :: schemes
      type(float_state) :: host
      integer :: i

      if (status%failed()) return
      call hold_floats(host)
      call choose_word("scheme", "physics.sigma", scheme, schemes%sigma, status)
      call put(weather, "stability_class", stability_class, status)
      call put(weather, "roughness", roughness, status)
      call check_named("distance", "distance", distance, status)
      call status%require(all([size(sigma_y), size(sigma_z)] == size(distance)), &
                          "the arrays differ in length")
      schemes%sigma_roughness = roughness
      if (.not. status%failed()) call new_sigma_curves(schemes, curves, status)
      do i = 1, merge(0, size(distance), status%failed())
         call curves%spreads_in_class(stability_class, distance(i), sigma_y(i), sigma_z(i))
      end do
      call restore_floats(host)
   end subroutine sigmas

   subroutine stack_rise(scheme, height, diameter, exit_velocity, exit_temperature, wind_speed, &
                         temperature, stability_class, distance, rise, final_rise, status)
      character(len=*), intent(in) :: scheme
      real(wp), intent(in) :: height, diameter, exit_velocity, exit_temperature
      real(wp), intent(in) :: wind_speed, temperature, stability_class, distance(:)
      real(wp), intent(inout) :: rise(:), final_rise
      type(status_type), intent(inout) :: status
      class(rise_path), allocatable :: path
      type(ordinary_weather) :: weather
      type(weather_hour) :: hour
      type(float_state) :: host
      integer :: i

      if (status%failed()) return
      call hold_floats(host)
      call check_outlet(height, diameter, exit_velocity, exit_temperature, status)
      call put(weather, "wind_speed", wind_speed, status)
      call put(weather, "wind_direction", 0.0_wp, status)
      call put(weather, "temperature", temperature, status)
      call put(weather, "stability_class", stability_class, status)
      call check_named("distance", "downwind", distance, status)
      call status%require(size(rise) == size(distance), "the arrays differ in length")
      call weather%complete(site_settings(), an_hour, hour, status)
      if (.not. status%failed()) then
         call find_path(scheme, source_type(height=height, diameter=diameter), &
                        outlet_state(exit_velocity, exit_temperature), hour, path, status)
      end if
      if (.not. status%failed()) then
         final_rise = path%final_rise
         do i = 1, size(distance)
            rise(i) = path%rise_at(distance(i))
         end do
      end if
      call restore_floats(host)
   end subroutine stack_rise

   pure subroutine check_outlet(height, diameter, exit_velocity, exit_temperature, status)
      real(wp), intent(in) :: height, diameter, exit_velocity, exit_temperature
      type(status_type), intent(inout) :: status

      call check_named("height", "source.height", [height], status)
      call check_named("diameter", "source.diameter", [diameter], status)
      call check_named("exit_velocity", "source.exit_velocity", [exit_velocity], status)
      call check_named("exit_temperature", "source.exit_temperature", [exit_temperature], status)
   end subroutine check_outlet

   !> In the wind profile that goes with the scheme.
   subroutine find_path(scheme, source, outlet, hour, path, status)
      character(len=*), intent(in) :: scheme
      type(source_type), intent(in) :: source
      type(outlet_state), intent(in) :: outlet
      type(weather_hour), intent(in) :: hour
      class(rise_path), allocatable, intent(out) :: path
      type(status_type), intent(inout) :: status
      type(schemes_type) :: schemes
      type(source_rise) :: rises
      type(wind_profile) :: wind
      type(boundary_layer) :: layer
      type(exhaust) :: gas
      real(wp) :: air(quantity_count)
      logical :: by_similarity

      by_similarity = lower_case(adjustl(scheme)) == "similarity"
      if (.not. by_similarity) call choose_word("scheme", "physics.rise", scheme, schemes%rise, &
                                                status)
      if (index(schemes%rise, "gb3840") == 1) schemes%wind_profile = schemes%rise
      call new_source_rise(schemes, rises, status)
      call new_wind_profile(schemes%wind_profile, wind, status)
      call status%require(hour%wind_speed > 0 .or. .not. by_similarity, &
                          "wind_speed: this scheme has no calm")
      if (status%failed()) return
      if (by_similarity) then
         call new_boundary_layer(hour, layer)
         air = layer%profile%at(source%height)
         gas = rises%exhaust_of(source, outlet, hour, air(wind_row))
         allocate (path, source=new_similarity_path(gas, 0.0_wp, layer))
      else
         call rises%path_for(source, outlet, hour, max(wind%speed_at(hour, source%height), &
                                                       schemes%minimum_wind_speed), path)
      end if
   end subroutine find_path

   subroutine cooling_tower(corrections, tower, air, results, reason, path, status)
      character(len=*), intent(in) :: corrections  !< Their names, separated by blanks
      real(wp), intent(in) :: tower(6), air(6)  !< As tower_exit and tower_air, with humidities in %
      real(wp), intent(inout) :: results(6), path(:, :)  !< As in pyplume_tower_summary
      integer, intent(inout) :: reason
      type(status_type), intent(inout) :: status
      type(tower_corrections) :: chosen
      type(tower_track) :: track
      type(float_state) :: host

      if (status%failed()) return
      call hold_floats(host)
      call chosen%add_all(lower_case(corrections), status)
      call check_outlet(tower(1), tower(2), tower(3), tower(4), status)
      call status%require(all(tower(:2) > 0), "a cooling tower needs a height and a diameter")
      call check_named("exit_humidity", "source.exit_humidity", tower(5:5), status)
      call check_named("liquid_water", "source.liquid_water", tower(6:6), status)
      call check_named("wind_speed", "weather.wind_speed", air(1:1), status)
      call check_named("wind_exponent", "weather.wind_exponent", air(2:2), status)
      call check_named("temperature", "weather.temperature", air(3:3), status)
      call check_named("temperature_gradient", "weather.temperature_gradient", air(4:4), status)
      call check_named("relative_humidity", "weather.relative_humidity", air(5:5), status)
      call check_named("rise_limit", "weather.mixing_height", air(6:6), status)
      call status%require(size(path, 1) == 10, "the path needs 10 values for each point")
      if (.not. status%failed()) then
         call follow_plume(new_moist_plume(tower_exit(tower(1), tower(2), tower(3), tower(4), &
                                                      tower(5)/100, tower(6)), &
                                           tower_air(air(1), air(2), air(3), air(4), air(5)/100, &
                                                     air(6)), chosen), track)
         reason = track%stop_reason
         results = summarise(track)
         call sample_path(track, path)
      end if
      call restore_floats(host)
   end subroutine cooling_tower

end module pyplume_formulas
