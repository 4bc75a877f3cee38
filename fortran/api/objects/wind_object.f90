!> The diagnostic wind field for a linking program, over the front end that Python uses.
module pyplume_wind_object
   use pyplume_ascent, only: ascent, new_ascent, sounding
   use pyplume_constants, only: seconds_per_hour
   use pyplume_diagnosis, only: hour_inputs
   use pyplume_instruction_set, only: best_instruction_set
   use pyplume_kinds, only: is_set, unset, wp
   use pyplume_named_field, only: complete_grid, get_field, is_of_grid, set_grid
   use pyplume_named_value, only: named_value, next_choice, record
   use pyplume_object, only: object_type, require_room
   use pyplume_observations, only: observation, observation_names, observation_of, site, station
   use pyplume_ordinary_weather, only: give_or_unset, ordinary_weather, site_settings
   use pyplume_presets, only: choices_length, choose, default_radii, value_in
   use pyplume_setting, only: word_length
   use pyplume_status, only: status_type
   use pyplume_weather_hour, only: weather_columns, weather_hour
   use pyplume_weather_model, only: new_model_column
   use pyplume_wind_model, only: wind_model
   use pyplume_words, only: next_word, place_in
   implicit none(type, external)
   private
   public :: wind_object

   character(len=*), parameter :: ground_keys = "water albedo bowen_ratio longitude latitude"

   type :: station_values
      type(site) :: site = site(temperature_height=0)  !< By default that of the anemometer
      real(wp) :: observed(16) = unset  !< By observation_names
   end type station_values

   type :: column_values
      real(wp) :: place(2) = 0, precipitation = unset
      real(wp), allocatable :: levels(:, :)
   end type column_values

   type, extends(object_type) :: wind_object
      character(len=word_length) :: preset = ""
      character(len=:), allocatable :: settings  !< Those given, for the preset
      type(wind_model) :: model
      type(site_settings) :: site
      type(ordinary_weather) :: time  !< Only its day and hour
      real(wp), allocatable :: ground(:, :, :)  !< By cell and ground_keys
      type(station_values), allocatable :: stations(:)
      type(column_values), allocatable :: columns(:)
      logical :: stepped = .false.
   contains
      procedure :: set
      procedure :: step
      procedure :: get
   end type wind_object

contains

   subroutine set(self, given, status)
      class(wind_object), intent(inout) :: self
      type(named_value), intent(in) :: given
      type(status_type), intent(inout) :: status

      call make_lists(self)
      if (given%name() == "weather.day" .or. given%name() == "weather.hour") then
         call self%time%set(given, status)
      else if (given%table == "station") then
         call set_station(self, given, status)
      else if (given%table == "column") then
         call set_column(self, given, status)
      else if (given%table == "sounding") then
         call set_sounding(self, given, status)
      else
         call self%require_unstarted(status)
         if (status%failed()) return
         select case (given%table)
         case ("site")
            call self%site%set(given, status)
         case ("field")
            call set_ground(self, given, status)
         case ("windfield")
            call self%model%set(given%setting, status)
            if (.not. status%failed()) call record(given, self%settings)
         case default
            if (given%name() /= "preset") call given%refuse(status)
            if (.not. status%failed()) call given%give(self%preset, status)
         end select
      end if
   end subroutine set

   pure subroutine make_lists(self)
      type(wind_object), intent(inout) :: self

      if (allocated(self%stations)) return
      allocate (self%stations(0), self%columns(0), self%model%domain%soundings(0))
      self%settings = " "
   end subroutine make_lists

   pure subroutine set_ground(self, given, status)
      type(wind_object), intent(inout) :: self
      type(named_value), intent(in) :: given
      type(status_type), intent(inout) :: status
      integer :: plane, stat

      associate (grid => self%model%domain%grid)
         plane = place_in(ground_keys, given%key)
         if (is_of_grid(given%key)) then
            call set_grid(grid, given, status)
         else if (plane == 0) then
            call given%refuse(status)
         else
            call status%require(grid%nx > 0, "set field.cells first")
            if (status%failed()) return
            stat = 0
            if (.not. allocated(self%ground)) then
               allocate (self%ground(grid%nx, grid%ny, 5), source=unset, stat=stat)
            end if
            call status%check_allocation(stat, "the ground")
            if (stat == 0) call given%give_each(grid%nx*grid%ny, self%ground(:, :, plane), status)
         end if
      end associate
   end subroutine set_ground

   pure subroutine set_station(self, given, status)
      type(wind_object), intent(inout) :: self
      type(named_value), intent(in) :: given
      type(status_type), intent(inout) :: status
      type(station_values) :: one
      integer :: quantity

      call given%pick(size(self%stations),.not. self%started, status)
      quantity = place_in(observation_names, given%key)
      if (quantity == 0) call self%require_unstarted(status)
      if (status%failed()) return
      if (given%number <= size(self%stations)) one = self%stations(given%number)
      select case (given%key)
      case ("kind")
         one%site%kind = place_in("station buoy rain_gauge", given%word)
         call status%require(one%site%kind > 0, "expected one of: station buoy rain_gauge")
      case ("x", "y")
         call given%give(one%site%place(place_in("x y", given%key)), status)
      case ("wind_height")
         call given%give(one%site%wind_height, status)
      case ("temperature_height")
         call given%give(one%site%temperature_height, status)
      case default
         if (quantity == 0) call given%refuse(status)
         if (quantity > 0) call give_or_unset(given, one%observed(quantity), status)
      end select
      if (status%failed()) return
      if (given%number > size(self%stations)) self%stations = [self%stations, one]
      self%stations(given%number) = one
   end subroutine set_station

   pure subroutine set_column(self, given, status)
      type(wind_object), intent(inout) :: self
      type(named_value), intent(in) :: given
      type(status_type), intent(inout) :: status
      type(column_values), allocatable :: longer(:)
      type(column_values) :: one

      call given%pick(size(self%columns),.not. self%started, status)
      if (status%failed()) return
      if (given%number <= size(self%columns)) one = self%columns(given%number)
      select case (given%key)
      case ("x", "y")
         call self%require_unstarted(status)
         call given%give(one%place(place_in("x y", given%key)), status)
      case ("precipitation")
         call give_or_unset(given, one%precipitation, status)
      case ("levels")
         call given%check_levels(1, "height wind_speed wind_direction temperature " &
                                 //"pressure humidity", status)
         one%levels = reshape(given%with_gaps(), [6, size(given%numbers)/6])
      case default
         call given%refuse(status)
      end select
      if (status%failed()) return
      if (given%number > size(self%columns)) then
         allocate (longer(given%number))
         longer(:given%number - 1) = self%columns
         call move_alloc(longer, self%columns)
      end if
      self%columns(given%number) = one
   end subroutine set_column

   pure subroutine set_sounding(self, given, status)
      type(wind_object), intent(inout) :: self
      type(named_value), intent(in) :: given
      type(status_type), intent(inout) :: status
      type(sounding), allocatable :: longer(:)
      type(sounding) :: one

      call given%pick(size(self%model%domain%soundings),.not. self%started, status)
      if (status%failed()) return
      one%place = 0
      if (given%number <= size(self%model%domain%soundings)) then
         one = self%model%domain%soundings(given%number)
      end if
      select case (given%key)
      case ("x", "y")
         call self%require_unstarted(status)
         call given%give(one%place(place_in("x y", given%key)), status)
      case ("ascent")
         call given%check_levels(3, "height wind_speed wind_direction temperature", status)
         call add_ascent(given%with_gaps(), one, status)
      case default
         call given%refuse(status)
      end select
      if (status%failed()) return
      if (given%number > size(self%model%domain%soundings)) then
         allocate (longer(given%number))
         longer(:given%number - 1) = self%model%domain%soundings
         call move_alloc(longer, self%model%domain%soundings)
      end if
      self%model%domain%soundings(given%number) = one
   end subroutine set_sounding

   pure subroutine add_ascent(v, site, status)
      real(wp), intent(in) :: v(:)  !< Day and hour, then each level's height, wind and temperature
      type(sounding), intent(inout) :: site
      type(status_type), intent(inout) :: status
      type(ascent), allocatable :: longer(:)
      integer :: n

      if (status%failed()) return
      if (.not. allocated(site%ascents)) allocate (site%ascents(0))
      n = size(site%ascents)
      allocate (longer(n + 1))
      longer(:n) = site%ascents
      longer(n + 1) = new_ascent(seconds_of(v(1), v(2)), v(3::4), v(4::4), v(5::4), v(6::4))
      call status%require(all(longer(:n)%time < longer(n + 1)%time), &
                          "ascents must be in order of time")
      call status%require(min(size(longer(n + 1)%u%height), &
                              size(longer(n + 1)%temperature%height)) > 0, &
                          "an ascent has no wind or no temperature")
      call move_alloc(longer, site%ascents)
   end subroutine add_ascent

   pure real(wp) function seconds_of(day, hour)
      real(wp), intent(in) :: day, hour

      seconds_of = (24*aint(day) + hour)*seconds_per_hour
   end function seconds_of

   subroutine start(self, status)
      type(wind_object), intent(inout) :: self
      type(status_type), intent(inout) :: status
      real(wp) :: surface(3), usual(5), own(5)
      integer :: i, j, stat

      surface = self%site%surface()
      call complete_grid(self%model%domain%grid, self%site%elevation, surface(1), status)
      if (status%failed()) return
      associate (domain => self%model%domain, nx => self%model%domain%grid%nx, &
                 ny => self%model%domain%grid%ny)
         stat = 0
         if (.not. allocated(domain%ground)) allocate (domain%ground(nx, ny), stat=stat)
         call status%check_allocation(stat, "the ground")
         if (status%failed()) return
         usual = [0.0_wp, surface(2:3), self%site%longitude, self%site%latitude]
         do j = 1, ny
            do i = 1, nx
               own = usual
               if (allocated(self%ground)) own = merge(self%ground(i, j, :), usual, &
                                                       is_set(self%ground(i, j, :)))
               domain%ground(i, j)%water = own(1) /= 0
               domain%ground(i, j)%albedo = own(2)
               domain%ground(i, j)%bowen_ratio = own(3)
               domain%ground(i, j)%longitude = own(4)
               domain%ground(i, j)%latitude = own(5)
            end do
         end do
         call status%require(all(is_set(domain%ground%longitude + domain%ground%latitude)), &
                             "set site.latitude and site.longitude")
         domain%sites = self%stations%site
         where (domain%sites%temperature_height == 0)
            domain%sites%temperature_height = domain%sites%wind_height
         end where
         domain%sites%southern = domain%ground(1, 1)%latitude < 0
         domain%columns = reshape([(self%columns(i)%place, i=1, size(self%columns))], &
                                  [2, size(self%columns)])
      end associate
      call apply_preset(self, status)
      if (.not. status%failed()) call self%model%start(best_instruction_set(), self%threads, status)
      self%started = .not. status%failed()
   end subroutine start

   pure subroutine apply_preset(self, status)
      type(wind_object), intent(inout) :: self
      type(status_type), intent(inout) :: status
      character(len=*), parameter :: radius_keys = "terrain_radius surface_balance upper_balance " &
                                     //"surface_radius upper_radius water_radius"
      character(len=choices_length) :: chosen
      character(len=word_length) :: key
      type(named_value) :: choice
      real(wp) :: radii(6)
      integer :: position, i

      chosen = choose(self%preset, "puff", self%site%urban, .false., self%settings)
      position = 1
      do
         call next_choice(chosen, self%settings, position, choice)
         if (choice%key == "") exit
         if (choice%table /= "windfield" .or. choice%key == "turn_to_grid_north") cycle
         call self%model%set(choice%setting, status)
      end do
      associate (s => self%model%domain%settings)
         radii = [s%terrain_radius, s%surface_balance, s%upper_balance, s%surface_radius, &
                  s%upper_radius, s%water_radius]
         position = 1
         do i = 1, size(radii)
            call next_word(radius_keys, position, key)
            if (value_in(self%settings, "windfield."//key) == "") radii(i) = unset
         end do
         call default_radii(self%model%domain%grid%spacing, radii)
         s%terrain_radius = radii(1)
         s%surface_balance = radii(2)
         s%upper_balance = radii(3)
         s%surface_radius = radii(4)
         s%upper_radius = radii(5)
         s%water_radius = radii(6)
      end associate
   end subroutine apply_preset

   subroutine step(self, seconds, status)
      class(wind_object), intent(inout) :: self
      real(wp), intent(in) :: seconds
      type(status_type), intent(inout) :: status
      type(hour_inputs) :: now
      real(wp) :: middle(2)
      integer :: i

      self%stepped = .false.
      call make_lists(self)
      call status%require(seconds == seconds_per_hour, "a wind field's step is 3600 s")
      call status%require(is_set(self%time%day + self%time%hour), &
                          "set weather.day and weather.hour")
      call status%require(all([(allocated(self%columns(i)%levels), i=1, size(self%columns))]), &
                          "a column lacks its levels")
      associate (grid => self%model%domain%grid)
         call require_room((20.0_wp*grid%nz + 80)*grid%nx*grid%ny, "the wind field", status)
      end associate
      if (.not. (status%failed() .or. self%started)) call start(self, status)
      if (status%failed()) return
      middle = self%time%clock(self%site, -0.5_wp)
      now%time = seconds_of(self%time%day, self%time%hour)
      now%day = middle(1)
      now%hour = middle(2)
      now%observed = [(completed(self, self%stations(i)), i=1, size(self%stations))]
      allocate (now%columns(size(self%columns)))
      do i = 1, size(self%columns)
         associate (v => self%columns(i)%levels)
            now%columns(i) = new_model_column(self%model%domain%middles, v(1, :), v(5, :), &
                                              v(4, :), v(2, :), v(3, :), v(6, :), &
                                              self%columns(i)%precipitation)
         end associate
      end do
      call self%model%advance(now, status)
      self%model%field%hour_of_day = modulo(ceiling(self%time%hour) - 1, 24) + 1
      self%stepped = .not. status%failed()
   end subroutine step

   !> A station's observation, with the boundary layer that a run at that station would have.
   pure type(observation) function completed(self, given) result(at)
      type(wind_object), intent(in) :: self
      type(station_values), intent(in) :: given
      character(len=word_length) :: key
      type(ordinary_weather) :: weather
      type(site_settings) :: place
      type(weather_hour) :: hour
      type(status_type) :: lacking
      integer :: position, i

      at = observation_of(given%observed)
      if (given%site%kind /= station) return
      weather = self%time
      weather%cloud_cover = at%cloud_cover
      weather%ceiling_height = at%ceiling
      call weather%supply("wind_height", given%site%wind_height)
      position = 1
      do i = 1, size(given%observed)
         call next_word(observation_names, position, key)
         if (place_in(weather_columns, key) > 0) call weather%supply(key, given%observed(i))
      end do
      place = self%site
      if (.not. is_set(place%latitude + place%longitude)) then
         place%latitude = self%model%domain%ground(1, 1)%latitude
         place%longitude = self%model%domain%ground(1, 1)%longitude
      end if
      call weather%complete(place, seconds_per_hour, hour, lacking)
      if (.not. is_set(at%ceiling) .and. is_set(at%cloud_cover)) then
         at%ceiling = merge(1000.0_wp, 1e5_wp, at%cloud_cover > 5)
      end if
      if (lacking%failed()) return  ! Its neighbours stand in
      at%pressure = hour%pressure
      at%stability_class = hour%stability_class
      at%mixing_height = hour%mixing_height
      at%friction_velocity = hour%friction_velocity
      at%obukhov_length = hour%obukhov_length
   end function completed

   subroutine get(self, wanted, values, status)
      class(wind_object), intent(inout) :: self
      type(named_value), intent(in) :: wanted
      real(wp), allocatable, intent(out) :: values(:)
      type(status_type), intent(inout) :: status

      call status%require(self%stepped, "there is no result before a step has succeeded")
      if (status%failed()) return
      if (wanted%table == "field") call get_field(self%model%field, wanted%key, values, status)
      if (wanted%name() == "divergence") values = [self%model%greatest_divergence()]
   end subroutine get

end module pyplume_wind_object
