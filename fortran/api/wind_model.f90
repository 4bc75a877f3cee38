!> The checked front end of the wind field: fill in a domain, start, and advance hour by hour.
module pyplume_wind_model
   use pyplume_cell_air, only: cell_air
   use pyplume_continuity, only: divergence_of
   use pyplume_diagnosis, only: diagnose, hour_inputs
   use pyplume_field_boundary_layer, only: mixed_layers
   use pyplume_field_checks, only: check_grid
   use pyplume_handles, only: look_up
   use pyplume_instruction_set, only: best_instruction_set
   use pyplume_kinds, only: is_set, wp
   use pyplume_observations, only: observation, rain_gauge, station
   use pyplume_packed_state, only: packed_state
   use pyplume_setting, only: setting
   use pyplume_status, only: bad_handle, status_type
   use pyplume_weather_model, only: model_column
   use pyplume_wind_domain, only: wind_domain
   use pyplume_wind_field, only: field_hour
   implicit none(type, external)
   private
   public :: wind_model, find_wind_model

   type :: wind_model
      type(wind_domain) :: domain  !< Its grid and ground are needed; sites and the rest may be none
      type(field_hour) :: field  !< Of the last hour
      integer :: cycles = 0  !< Of multigrid, in that hour
      type(model_column), allocatable :: records(:, :)  !< Kept here by callers with plain arrays
      integer, private :: threads = 0  !< 0 until it has started
      type(mixed_layers), private :: memory
      type(cell_air), allocatable, private :: air(:, :)
   contains
      procedure :: has_started
      procedure :: set
      procedure :: start
      procedure :: advance
      procedure :: forget
      procedure :: keep_state
      procedure :: greatest_divergence
   end type wind_model

contains

   subroutine find_wind_model(handle, model, status)
      integer, intent(in) :: handle
      type(wind_model), pointer, intent(out) :: model
      type(status_type), intent(inout) :: status
      class(*), pointer :: object

      model => null()
      call look_up(handle, object, status)
      if (status%failed()) return
      select type (object)
      type is (wind_model)
         model => object
      class default
         call status%fail(bad_handle, "the handle is not a wind model's")
      end select
   end subroutine find_wind_model

   pure logical function has_started(self)
      class(wind_model), intent(in) :: self

      has_started = self%threads > 0
   end function has_started

   pure subroutine set(self, given, status)
      class(wind_model), intent(inout) :: self
      type(setting), intent(in) :: given
      type(status_type), intent(inout) :: status

      call status%require(.not. self%has_started(), "the wind model has started")
      if (.not. status%failed()) call self%domain%settings%set(given, status)
   end subroutine set

   subroutine start(self, instruction_set, threads, status)
      class(wind_model), intent(inout) :: self
      integer, intent(in) :: instruction_set, threads
      type(status_type), intent(inout) :: status
      integer :: stat, best

      best = best_instruction_set()
      call status%require(instruction_set >= 0 .and. instruction_set <= best, &
                          "this processor lacks that instruction set")
      call status%require(.not. self%has_started(), "the wind model has started")
      call status%require(threads > 0, "threads must be at least 1")
      if (status%failed()) return
      associate (domain => self%domain, nx => self%domain%grid%nx, ny => self%domain%grid%ny, &
                 nz => self%domain%grid%nz, f => self%field)
         if (.not. allocated(domain%sites)) allocate (domain%sites(0))
         if (.not. allocated(domain%soundings)) allocate (domain%soundings(0))
         if (.not. allocated(domain%columns)) allocate (domain%columns(2, 0))
         call domain%settings%complete()
         call domain%settings%check(status)
         call check_grid(domain%grid, status)
         if (.not. status%failed()) call check_ground(domain, status)
         if (.not. status%failed()) call check_observers(domain, status)
         if (status%failed()) return
         allocate (f%u(nx, ny, nz), f%v(nx, ny, nz), f%w(nx, ny, nz), f%temperature(nx, ny, nz), &
                   f%friction_velocity(nx, ny), f%convective_velocity(nx, ny), &
                   f%obukhov_length(nx, ny), f%mixing_height(nx, ny), f%stability_class(nx, ny), &
                   f%surface_temperature(nx, ny), f%pressure(nx, ny), f%relative_humidity(nx, ny), &
                   f%solar_radiation(nx, ny), f%precipitation(nx, ny), &
                   f%frozen_precipitation(nx, ny), &
                   self%air(nx, ny), stat=stat)
         call status%check_allocation(stat, "the wind field")
         if (status%failed()) return
         call domain%derive()
      end associate
      self%domain%instruction_set = instruction_set
      self%threads = threads
      call self%forget()
   end subroutine start

   !> Start the mixed layers from nothing, as before the first hour.
   pure subroutine forget(self)
      class(wind_model), intent(inout) :: self
      type(mixed_layers) :: none

      self%memory = none
      allocate (self%memory%depth(self%domain%grid%nx, self%domain%grid%ny), &
                self%memory%jump(self%domain%grid%nx, self%domain%grid%ny), source=0.0_wp)
   end subroutine forget

   !> List all that one hour leaves for the next.
   subroutine keep_state(self, state)
      class(wind_model), intent(inout) :: self
      type(packed_state), intent(inout) :: state

      call state%status%require(self%has_started(), "the wind model has not started")
      if (state%status%failed()) return
      call state%keep(self%memory%depth)
      call state%keep(self%memory%jump)
      call state%keep(self%memory%aloft%last_convection)
   end subroutine keep_state

   !> Compute `field` for the hour after the last.
   subroutine advance(self, now, status)
      class(wind_model), intent(inout) :: self
      type(hour_inputs), intent(inout) :: now  !< Lists that are not allocated become empty
      type(status_type), intent(inout) :: status
      integer :: n

      call status%require(self%has_started(), "the wind model has not started")
      if (status%failed()) return
      if (.not. allocated(now%observed)) allocate (now%observed(0))
      if (.not. allocated(now%columns)) allocate (now%columns(0))
      call status%require(is_set(now%time + now%day + now%hour), "the hour's time is NaN")
      call status%require(size(now%observed) == size(self%domain%sites), &
                          "each site needs an observation")
      call status%require(all(is_sound(now%observed)), "an observation is out of range")
      call status%require(any(size(now%columns) == [0, size(self%domain%columns, 2)]), &
                          "give all of the model's columns or none")
      do n = 1, size(now%columns)
         call status%require(allocated(now%columns(n)%u), &
                             "a model column has no level above its ground")
         if (status%failed()) return
         call status%require(size(now%columns(n)%u) == self%domain%grid%nz, &
                             "a model column has other layers")
      end do
      if (status%failed()) return
      call diagnose(self%domain, now, self%threads, self%memory, self%air, self%field, &
                    self%cycles, status)
   end subroutine advance

   !> In any cell of the last hour [s-1].
   pure real(wp) function greatest_divergence(self) result(most)
      class(wind_model), intent(in) :: self
      integer :: k

      most = 0
      do k = 1, self%domain%grid%nz
         most = max(most, real(maxval(abs(divergence_of(self%domain, self%field, k))), wp))
      end do
   end function greatest_divergence

   pure subroutine check_ground(domain, status)
      type(wind_domain), intent(in) :: domain
      type(status_type), intent(inout) :: status

      call status%require(min(domain%grid%nx, domain%grid%ny, domain%grid%nz) >= 2, &
                          "the wind field needs two cells each way, and two layers")
      call status%require(all(domain%grid%roughness < 0.4_wp*domain%grid%faces(1)), &
                          "a roughness length reaches the middle of the lowest layer")
      call status%require(allocated(domain%ground), "the wind model lacks its ground")
      if (status%failed()) return
      associate (g => domain%ground, layer => domain%settings%averaging_layer)
         call status%require(all(shape(g) == [domain%grid%nx, domain%grid%ny]), &
                             "the ground has another shape than the grid")
         call status%require(all(g%albedo >= 0 .and. g%albedo <= 1 .and. g%bowen_ratio >= 0 .and. &
                                 is_set(g%soil_share + g%man_made_heat + g%longitude) .and. &
                                 abs(g%latitude) <= 90), "a property of the ground is out of range")
         call status%require(layer >= 1 .and. layer <= domain%grid%nz, &
                             "averaging_layer is no layer")
      end associate
   end subroutine check_ground

   pure subroutine check_observers(domain, status)
      type(wind_domain), intent(in) :: domain
      type(status_type), intent(inout) :: status
      integer :: n, m

      associate (s => domain%settings, sites => domain%sites, &
                 stations => count(domain%sites%kind == station))
         call status%require(all(sites%kind >= station .and. sites%kind <= rain_gauge) .and. &
                             all(sites(:stations)%kind == station), &
                             "the stations must be the first sites")
         call status%require(all(is_set(sites%place(1) + sites%place(2)) &
                                 .and. sites%wind_height > 0 .and. &
                                 sites%temperature_height > 0), &
                             "a site lacks its place or a height")
         call status%require(size(domain%columns, 1) == 2 .and. all(is_set(domain%columns)), &
                             "a model column lacks its place")
         call status%require(s%reference_station >= 1 .and. s%reference_station <= max(stations, &
                                                                                       1), &
                             "reference_station is no station")
         call status%require(s%reference_sounding >= 1 &
                             .and. s%reference_sounding <= max(size(domain%soundings), 1) &
                             .and. s%uniform_guess >= 0 &
                             .and. s%uniform_guess <= size(domain%soundings), &
                             "reference_sounding or uniform_guess is no sounding")
         do n = 1, size(s%breezes)
            associate (box => s%breezes(n))
               call status%require(all([box%columns, box%rows, box%sites] >= 1) .and. &
                                   all(box%columns <= domain%grid%nx) &
                                   .and. all(box%rows <= domain%grid%ny) &
                                   .and. all(box%sites <= size(sites)) &
                                   .and. any(box%coast(:2) /= box%coast(3:)), &
                                   "a breeze has cells or sites that do not exist, or no coast")
            end associate
         end do
      end associate
      do n = 1, size(domain%soundings)
         call status%require(allocated(domain%soundings(n)%ascents) &
                             .and. all(is_set(domain%soundings(n)%place)), &
                             "a sounding lacks its place or its ascents")
         if (status%failed()) return
         associate (a => domain%soundings(n)%ascents)
            call status%require(all(a(2:)%time > a(:size(a) - 1)%time), &
                                "ascents must be in order of time")
            call status%require(all([(min(size(a(m)%u%height), &
                                          size(a(m)%temperature%height)) > 0, m=1, size(a))]), &
                                "an ascent has no wind or no temperature")
         end associate
      end do
   end subroutine check_observers

   pure elemental logical function is_sound(at)
      type(observation), intent(in) :: at

      is_sound = within(at%wind_speed, 0, 150) .and. within(at%wind_direction, -720, 720) &
                 .and. within(at%temperature, 150, 350) .and. within(at%relative_humidity, 0, 110) &
                 .and. within(at%pressure, 10000, 120000) .and. within(at%cloud_cover, 0, 10) &
                 .and. within(at%precipitation, 0, 10000) &
                 .and. within(at%air_sea_difference, -60, 60) &
                 .and. within(at%mixing_height, 0, 100000) &
                 .and. within(at%friction_velocity, 0, 50) &
                 .and. within(at%stability_class, 1, 6) .and. at%obukhov_length /= 0
   end function is_sound

   pure logical function within(quantity, least, most)
      real(wp), intent(in) :: quantity
      integer, intent(in) :: least, most

      within = .true.
      if (is_set(quantity)) within = quantity >= least .and. quantity <= most
   end function within

end module pyplume_wind_model
