!> An engine for a linking program. It gathers a case by name, applies the preset at its first step,
!> and hands each step to the front end that Python uses.
module pyplume_dispersion_object
   use pyplume_building_wake, only: sector_count
   use pyplume_engine_needs, only: check_engine_needs
   use pyplume_instruction_set, only: best_instruction_set
   use pyplume_kinds, only: is_set, wp
   use pyplume_model, only: model_type
   use pyplume_named_field, only: complete_grid, is_of_grid, set_field, set_grid
   use pyplume_named_value, only: named_value, next_choice, record
   use pyplume_object, only: object_type, require_room
   use pyplume_ordinary_weather, only: ordinary_weather, site_settings
   use pyplume_presets, only: choices_length, choose, value_in
   use pyplume_setting, only: word_length
   use pyplume_source, only: area_kind, outlet_state, source_type
   use pyplume_species, only: species_type
   use pyplume_status, only: status_type
   use pyplume_steps, only: step_block
   use pyplume_surroundings, only: ground_at, step_in_field, surroundings
   use pyplume_tower_level, only: tower_from_columns, tower_hour
   use pyplume_weather_hour, only: weather_columns, weather_hour
   use pyplume_wind_field, only: field_grid, field_hour
   use pyplume_words, only: place_in, text_of
   implicit none(type, external)
   private
   public :: dispersion_object

   type :: emitter
      type(source_type) :: source
      type(outlet_state) :: outlet
      real(wp), allocatable :: rate(:)  !< By species
      logical :: has_elevation = .false., has_population = .false.
   end type emitter

   type :: receptor_values
      real(wp), allocatable :: values(:)
   end type receptor_values

   character(len=*), parameter :: receptor_keys = "x y height elevation hill_height"

   type, extends(object_type) :: dispersion_object
      character(len=word_length) :: engine = "plume", preset = ""
      character(len=:), allocatable :: settings  !< Those given, for the preset
      logical :: has_puff_step = .false.  !< Given, or by the preset
      type(model_type) :: model
      type(site_settings) :: site
      type(ordinary_weather) :: weather
      type(tower_hour) :: tower
      logical :: missing = .false.  !< The step has no weather
      integer :: source_count = 0
      type(emitter), allocatable :: emitters(:)  !< With room to grow
      type(receptor_values) :: receptors(5)  !< By receptor_keys
      type(field_grid) :: grid
      type(field_hour), allocatable :: field(:)  !< One
      ! Of the last step
      logical :: stepped = .false., valid = .false.
      type(weather_hour) :: hour
      real(wp), allocatable :: fields(:, :, :, :)
   contains
      procedure :: set
      procedure :: step
      procedure :: get
      procedure :: follow
   end type dispersion_object

contains

   subroutine set(self, given, status)
      class(dispersion_object), intent(inout) :: self
      type(named_value), intent(in) :: given
      type(status_type), intent(inout) :: status

      if (given%table == "weather" .or. given%name() == "weather") then
         call set_weather(self, given, status)
      else if (given%table == "source") then
         call set_source(self, given, status)
      else if (given%table == "field" .and. .not. is_of_grid(given%key)) then
         if (.not. allocated(self%field)) allocate (self%field(1))
         call set_field(self%field(1), self%grid, given, status)
      else
         call self%require_unstarted(status)
         if (.not. status%failed()) call set_case(self, given, status)
      end if
   end subroutine set

   subroutine set_case(self, given, status)
      type(dispersion_object), intent(inout) :: self
      type(named_value), intent(in) :: given
      type(status_type), intent(inout) :: status
      type(species_type), allocatable :: species(:)
      type(model_type) :: trial
      logical :: switch
      integer :: column
      type(species_type) :: blank_species

      select case (given%table)
      case ("site")
         call self%site%set(given, status)
      case ("field")
         call set_grid(self%grid, given, status)
      case ("receptor")
         column = place_in(receptor_keys, given%key)
         if (column == 0) call given%refuse(status)
         if (column > 0) call given%give(self%receptors(column)%values, status)
      case ("species")
         allocate (species(0))
         if (allocated(self%model%study%species)) species = self%model%study%species
         call status%require(given%number >= 1 .and. given%number <= 1000, "species are 1 to 1000")
         if (status%failed()) return
         species = [species, spread(blank_species, 1, max(given%number - size(species), 0))]
         call species(given%number)%set(given%setting, status)
         if (.not. status%failed()) call move_alloc(species, self%model%study%species)
      case ("physics", "puff", "particles", "deposition", "chemistry")
         if (given%name() /= "puff.roughness_adjustment") then
            if (given%name() == "particles.levels") then
               call status%require(.not. allocated(self%model%study%particles%profiles), &
                                   "it must be set before particles.profiles")
            end if
            trial%study = self%model%study  ! A refused setting may be left half applied
            call trial%set(trim(given%table), 0, given%setting, status)
            if (.not. status%failed()) self%model%study = trial%study
         else
            call given%give(switch, status)
         end if
         if (.not. status%failed()) call record(given, self%settings)
      case default
         if (given%name() /= "preset") call given%refuse(status)
         if (.not. status%failed()) call given%give(self%preset, status)
      end select
   end subroutine set_case

   pure subroutine set_weather(self, given, status)
      type(dispersion_object), intent(inout) :: self
      type(named_value), intent(in) :: given
      type(status_type), intent(inout) :: status

      if (given%table == "") then
         call status%require(given%word == "clear" .or. given%word == "missing", &
                             'expected "clear" or "missing"')
         if (status%failed()) return
         call self%weather%clear()
         self%tower = tower_hour()
      else if (given%key == "levels") then
         call given%check_levels(1, "height wind_speed wind_direction temperature " &
                                 //"sigma_theta sigma_w", status)
         if (status%failed()) return
         self%tower = tower_from_columns(reshape(given%with_gaps(), [6, size(given%numbers)/6]))
      else
         call self%weather%set(given, status)
      end if
      if (.not. status%failed()) self%missing = given%word == "missing"
   end subroutine set_weather

   !> A source is added by its first setting, and stays as it was if a setting is refused.
   pure subroutine set_source(self, given, status)
      type(dispersion_object), intent(inout) :: self
      type(named_value), intent(in) :: given
      type(status_type), intent(inout) :: status
      type(emitter), allocatable :: longer(:)
      type(emitter) :: one
      integer :: stat

      call given%pick(self%source_count,.not. self%started, status)
      if (status%failed()) return
      if (given%number <= self%source_count) one = self%emitters(given%number)
      select case (given%key)
      case ("emission")
         call given%give(one%rate, status)
      case ("polygon")
         call self%require_unstarted(status)
         call status%require(size(given%numbers) >= 6 .and. mod(size(given%numbers), 2) == 0, &
                             "give x and y of 3 corners or more")
         call one%source%set(given%setting, status)
      case ("exit_velocity")
         call given%give(one%outlet%exit_velocity, status)
      case ("exit_temperature")
         call given%give(one%outlet%exit_temperature, status)
      case ("exit_temperature_excess")
         one%outlet = outlet_state(one%outlet%exit_velocity)
         call given%give(one%outlet%exit_temperature_excess, status)
      case default
         call self%require_unstarted(status)
         if (.not. status%failed()) call one%source%set(given%setting, status)
         if (given%key == "elevation") one%has_elevation = .true.
         if (given%key == "population") one%has_population = .true.
      end select
      if (status%failed()) return
      if (.not. allocated(self%emitters)) allocate (self%emitters(1))
      if (given%number > size(self%emitters)) then
         allocate (longer(2*self%source_count), stat=stat)
         call status%check_allocation(stat, "the sources")
         if (status%failed()) return
         longer(:self%source_count) = self%emitters
         call move_alloc(longer, self%emitters)
      end if
      self%emitters(given%number) = one
      self%source_count = max(self%source_count, given%number)
   end subroutine set_source

   !> Take a wind model's grid, and its last hour.
   subroutine follow(self, grid, hour, status)
      class(dispersion_object), intent(inout) :: self
      type(field_grid), intent(in) :: grid
      type(field_hour), intent(in) :: hour
      type(status_type), intent(inout) :: status

      call require_room((2.0_wp*grid%nz + 10)*grid%nx*grid%ny, "the wind field", status)
      if (status%failed()) return
      if (.not. self%started) self%grid = grid
      call status%require(all([grid%nx, grid%ny, grid%nz] == [self%grid%nx, self%grid%ny, &
                                                              self%grid%nz]) &
                          .and. all(grid%corner == self%grid%corner) &
                          .and. grid%spacing == self%grid%spacing, &
                          "the model started without this wind field's grid")
      if (status%failed()) return
      if (.not. allocated(self%field)) allocate (self%field(1))
      self%field(1) = hour
   end subroutine follow

   !> It works on a copy, so that a refused start can be put right and tried again.
   subroutine start(self, status)
      type(dispersion_object), intent(inout) :: self
      type(status_type), intent(inout) :: status
      type(model_type) :: model
      real(wp) :: ground(3)
      integer :: stat

      model%study = self%model%study
      call add_sources(self, model, status)
      if (.not. status%failed()) call add_receptors(self, model, status)
      if (.not. status%failed()) call apply_preset(self, model, status)
      if (status%failed()) return
      if (.not. status%failed() .and. self%grid%nx > 0) then
         ground = self%site%surface()
         call complete_grid(self%grid, self%site%elevation, ground(1), status)
         if (.not. status%failed()) call model%set_grid(self%grid, status)
         if (.not. status%failed()) call fit_to_field(self, model)
      end if
      if (status%failed()) return
      call check_engine_needs(model%study, self%engine, self%settings, status)
      if (status%failed()) return
      if (allocated(self%fields)) deallocate (self%fields)
      allocate (self%fields(size(model%study%receptors%x), model%study%group_count, &
                            size(model%study%species), 1), stat=stat)
      call status%check_allocation(stat, "the concentrations")
      call require_room(100.0_wp*size(model%study%receptors%x) + 200.0_wp*self%source_count &
                        + 16.0_wp*self%grid%nx*self%grid%ny, "the engine", status)
      if (status%failed()) return
      call model%start(trim(self%engine), best_instruction_set(), self%threads, status)
      if (status%failed()) return
      self%model%study = model%study
      call move_alloc(model%engine, self%model%engine)
      self%started = .true.
   end subroutine start

   !> What gives no elevation stands on the field's ground, and puffs fill its grid.
   pure subroutine fit_to_field(self, model)
      type(dispersion_object), intent(in) :: self
      type(model_type), intent(inout) :: model
      real(wp) :: place(2)
      integer :: s

      associate (grid => self%grid, puff => model%study%puff, r => model%study%receptors)
         do s = 1, self%source_count
            if (self%emitters(s)%has_elevation) cycle
            place = middle_of(model%study%sources(s))
            model%study%sources(s)%elevation = ground_at(grid, place(1), place(2))
         end do
         if (.not. allocated(self%receptors(4)%values)) r%elevation = ground_at(grid, r%x, r%y)
         if (.not. allocated(self%receptors(5)%values)) r%hill_height = r%elevation
         if (value_in(self%settings, "puff.domain") == "") then
            puff%domain = [grid%corner, grid%corner + grid%spacing*[grid%nx, grid%ny]]
         end if
         if (.not. self%has_puff_step) puff%step = step_in_field(puff%step, grid%spacing)
      end associate
   end subroutine fit_to_field

   !> Of an area, the mean of its first piece's corners [m].
   pure function middle_of(source) result(place)
      type(source_type), intent(in) :: source
      real(wp) :: place(2)

      place = [source%x, source%y]
      if (source%kind /= area_kind .or. .not. allocated(source%outline)) return
      place = [sum(source%outline(1)%x), sum(source%outline(1)%y)]/size(source%outline(1)%x)
   end function middle_of

   pure subroutine add_sources(self, model, status)
      type(dispersion_object), intent(in) :: self
      type(model_type), intent(inout) :: model
      type(status_type), intent(inout) :: status
      integer :: s, species
      type(species_type) :: blank_species

      call status%require(self%source_count > 0, "there is no source: set source.emission")
      if (status%failed()) return
      if (.not. allocated(model%study%species)) allocate (model%study%species(0))
      species = size(model%study%species)
      allocate (model%study%sources(self%source_count))
      do s = 1, self%source_count
         model%study%sources(s) = self%emitters(s)%source
         associate (one => self%emitters(s), source => model%study%sources(s), site => self%site)
            if (allocated(one%rate)) species = max(species, size(one%rate))
            call status%require(allocated(one%rate), &
                                "source "//trim(text_of(s))//" lacks its emission")
            if (.not. one%has_elevation) source%elevation = site%elevation
            if (.not. one%has_population) source%population = site%town_population()
            if (allocated(source%groups)) then
               model%study%group_count = max(model%study%group_count, maxval(source%groups))
            end if
            call all_round(source%building_height)
            call all_round(source%building_width)
         end associate
      end do
      model%study%species = [model%study%species, &
                             spread(blank_species, 1, species - size(model%study%species))]
   end subroutine add_sources

   pure subroutine all_round(by_sector)
      real(wp), allocatable, intent(inout) :: by_sector(:)

      if (.not. allocated(by_sector)) return
      if (size(by_sector) == 1) by_sector = spread(by_sector(1), 1, sector_count)
   end subroutine all_round

   pure subroutine add_receptors(self, model, status)
      type(dispersion_object), intent(in) :: self
      type(model_type), intent(inout) :: model
      type(status_type), intent(inout) :: status
      integer :: n, stat

      call status%require(allocated(self%receptors(1)%values) &
                          .and. allocated(self%receptors(2)%values), &
                          "set receptor.x and receptor.y")
      if (status%failed()) return
      n = max(size(self%receptors(1)%values), size(self%receptors(2)%values))
      associate (r => model%study%receptors)
         allocate (r%x(n), r%y(n), r%height(n), r%elevation(n), r%hill_height(n), source=0.0_wp, &
                   stat=stat)
         call status%check_allocation(stat, "the receptors")
         if (status%failed()) return
         call take(self%receptors(1), r%x, status)
         call take(self%receptors(2), r%y, status)
         call take(self%receptors(3), r%height, status)
         r%elevation = self%site%elevation
         call take(self%receptors(4), r%elevation, status)
         r%hill_height = r%elevation
         call take(self%receptors(5), r%hill_height, status)
      end associate
   end subroutine add_receptors

   pure subroutine take(given, values, status)
      type(receptor_values), intent(in) :: given
      real(wp), intent(inout) :: values(:)
      type(status_type), intent(inout) :: status

      if (.not. allocated(given%values)) return
      call status%require(any(size(given%values) == [1, size(values)]), &
                          "each array of the receptors needs 1 value or "//text_of(size(values)))
      if (size(given%values) == 1) values = given%values(1)
      if (size(given%values) == size(values)) values = given%values
   end subroutine take

   subroutine apply_preset(self, model, status)
      type(dispersion_object), intent(inout) :: self
      type(model_type), intent(inout) :: model
      type(status_type), intent(inout) :: status
      character(len=choices_length) :: chosen
      type(named_value) :: choice
      integer :: position, s

      if (.not. allocated(self%settings)) self%settings = " "
      chosen = choose(self%preset, self%engine, self%site%urban, &
                      any([(allocated(model%study%sources(s)%building_height), s=1, &
                            self%source_count)]), self%settings)
      self%has_puff_step = value_in(trim(chosen)//self%settings, "puff.step") /= ""
      position = 1
      do
         call next_choice(chosen, self%settings, position, choice)
         if (choice%key == "") exit
         if (choice%table == "windfield" .or. choice%key == "partial_blocks") cycle
         call model%set(trim(choice%table), 0, choice%setting, status)
      end do
      model%study%schemes%urban_roughness = self%site%urban_roughness
      if (is_set(self%site%roughness)) model%study%schemes%sigma_roughness = self%site%roughness
      if (value_in(self%settings, "puff.roughness_adjustment") == "1") then
         call status%require(is_set(self%site%roughness), &
                             "puff.roughness_adjustment needs site.roughness")
         model%study%puff%roughness = self%site%roughness
      end if
      if (value_in(self%settings, "puff.domain") == "") then
         model%study%puff%domain = surroundings(model%study)
      end if
   end subroutine apply_preset

   subroutine step(self, seconds, status)
      class(dispersion_object), intent(inout) :: self
      real(wp), intent(in) :: seconds
      type(status_type), intent(inout) :: status
      type(ordinary_weather) :: weather
      type(step_block) :: steps
      integer :: s

      self%stepped = .false.
      self%hour = weather_hour()
      weather = self%weather
      if (allocated(self%field) .and. self%source_count > 0) then
         call supply_from_field(self%grid, self%field(1), self%emitters(1)%source, weather, status)
      end if
      if (.not. (self%missing .or. status%failed())) then
         call weather%complete(self%site, seconds, self%hour, status)
      end if
      if (.not. (status%failed() .or. self%started)) call start(self, status)
      if (status%failed()) return
      call require_room(4*product(real(shape(self%fields), wp)) + 4e5_wp*self%threads &
                        + 20.0_wp*self%grid%nx*self%grid%ny*self%grid%nz, "a step", status)
      if (status%failed()) return
      self%valid = .not. self%missing
      if (self%engine == "plume" .and. self%model%study%schemes%calms == "skip") then
         self%valid = self%valid .and. self%hour%wind_speed > 0
      end if
      steps%duration = seconds
      steps%active = [self%valid]
      steps%weather = [self%hour]
      allocate (steps%tower(1), source=self%tower)
      allocate (steps%rate(size(self%fields, 3), self%source_count, 1), &
                steps%outlet(self%source_count, 1))
      do s = 1, self%source_count
         if (size(self%emitters(s)%rate) /= size(steps%rate, 1)) then
            call status%require(.false., &
                                "source "//trim(text_of(s))//" needs an emission for each of " &
                                //trim(text_of(size(steps%rate, 1)))//" species")
            return
         end if
         steps%rate(:, s, 1) = self%emitters(s)%rate
         steps%outlet(s, 1) = self%emitters(s)%outlet
      end do
      if (allocated(self%field) .and. is_set(weather%hour)) then
         self%field(1)%hour_of_day = modulo(ceiling(weather%hour) - 1, 24) + 1
      end if
      call move_alloc(self%field, steps%field)
      call self%model%advance(steps, self%fields, status)
      call move_alloc(steps%field, self%field)
      self%stepped = .not. status%failed()
   end subroutine step

   !> What the caller leaves out of the weather is that of the first source's cell.
   pure subroutine supply_from_field(grid, field, source, weather, status)
      type(field_grid), intent(in) :: grid
      type(field_hour), intent(in) :: field
      type(source_type), intent(in) :: source
      type(ordinary_weather), intent(inout) :: weather
      type(status_type), intent(inout) :: status
      real(wp), parameter :: degrees = 45/atan(1.0_wp)
      real(wp) :: place(2), u, v
      integer :: i, j

      call status%require(allocated(field%u) .and. grid%spacing > 0, &
                          "set field.spacing, field.u and field.v")
      if (status%failed()) return
      place = middle_of(source)
      place = min(max((place - grid%corner)/grid%spacing, 0.0_wp), [grid%nx, grid%ny] - 1.0_wp)
      i = int(place(1)) + 1
      j = int(place(2)) + 1
      u = field%u(i, j, 1)
      v = field%v(i, j, 1)
      if (.not. is_set(weather%columns(place_in(weather_columns, "wind_speed")))) then
         call weather%supply("wind_height", grid%faces(1)/2)
      end if
      call weather%supply("wind_speed", hypot(u, v))
      if (u /= 0 .or. v /= 0) call weather%supply("wind_direction", &
                                                  modulo(degrees*atan2(-u, -v), 360.0_wp))
      if (allocated(grid%roughness)) call weather%supply("roughness", grid%roughness(i, j))
      call weather%supply("temperature", real(field%surface_temperature(i, j), wp))
      call weather%supply("stability_class", real(field%stability_class(i, j), wp))
      call weather%supply("mixing_height", real(field%mixing_height(i, j), wp))
      call weather%supply("friction_velocity", real(field%friction_velocity(i, j), wp))
      call weather%supply("obukhov_length", real(field%obukhov_length(i, j), wp))
      call weather%supply("convective_velocity", real(field%convective_velocity(i, j), wp))
      call weather%supply("pressure", real(field%pressure(i, j), wp))
      call weather%supply("relative_humidity", real(field%relative_humidity(i, j), wp))
      call weather%supply("solar_radiation", real(field%solar_radiation(i, j), wp))
      call weather%supply("precipitation", real(field%precipitation(i, j), wp))
   end subroutine supply_from_field

   subroutine get(self, wanted, values, status)
      class(dispersion_object), intent(inout) :: self
      type(named_value), intent(in) :: wanted
      real(wp), allocatable, intent(out) :: values(:)
      type(status_type), intent(inout) :: status
      integer :: column

      call status%require(self%stepped, "there is no result before a step has succeeded")
      if (status%failed()) return
      select case (wanted%name())
      case ("concentration")
         call of_group(self%fields, shape(self%fields), wanted, values, status)
      case ("valid")
         values = [merge(1.0_wp, 0.0_wp, self%valid)]
      case ("mass_balance", "refused_steps")
         call self%model%engine%tally(trim(wanted%key), values)
      case ("variance", "dry_deposit", "wet_deposit")
         call tally_of_group(self, wanted, values, status)
      case default
         column = place_in(weather_columns, wanted%key)
         if (wanted%table /= "weather" .or. column == 0) return
         values = transfer(self%hour, [0.0_wp])  ! Its components are the columns, in order
         values = values(column:column)
         call status%require(is_set(values(1)) .and. .not. self%missing, "the step had none")
      end select
   end subroutine get

   pure subroutine tally_of_group(self, wanted, values, status)
      type(dispersion_object), intent(in) :: self
      type(named_value), intent(in) :: wanted
      real(wp), allocatable, intent(out) :: values(:)
      type(status_type), intent(inout) :: status
      real(wp), allocatable :: whole(:)

      call self%model%engine%tally(trim(wanted%key), whole)
      if (.not. allocated(whole)) return
      call of_group(whole, shape(self%fields), wanted, values, status)
   end subroutine tally_of_group

   pure subroutine of_group(whole, extent, wanted, values, status)
      integer, intent(in) :: extent(4)
      real(wp), intent(in) :: whole(extent(1), extent(2), extent(3))
      type(named_value), intent(in) :: wanted
      real(wp), allocatable, intent(out) :: values(:)
      type(status_type), intent(inout) :: status
      integer :: k, stat

      call wanted%pick(extent(2), .false., status)
      allocate (values(extent(1)*extent(3)), stat=stat)
      call status%check_allocation(stat, "the result")
      if (status%failed()) return
      do k = 1, extent(3)
         values((k - 1)*extent(1) + 1:k*extent(1)) = whole(:, wanted%number, k)
      end do
   end subroutine of_group

end module pyplume_dispersion_object
