!> pyplume for Fortran 2018. docs/embedding.md lists the names that can be set and read.
!>
!> Every call takes a status, and does nothing if that already holds a failure, so one check may
!> follow many calls. Units are SI, with masses in grams.
module pyplume
   use, intrinsic :: iso_fortran_env, only: real32, real64
   use pyplume_calls, only: create, destroy, feed, get, set, step
   use pyplume_formulas, only: pyplume_cooling_tower => cooling_tower, pyplume_sigmas => sigmas, &
                               pyplume_stability => stability, pyplume_stack_rise => stack_rise, &
                               pyplume_surface_scales => surface_scales
   use pyplume_host, only: float_state, hold_floats, restore_floats
   use pyplume_status, only: pyplume_bad_argument => bad_argument, &
                             pyplume_bad_handle => bad_handle, &
                             pyplume_out_of_memory => out_of_memory, &
                             pyplume_status_t => status_type, pyplume_success => success
   implicit none(type, external)
   private
   public :: pyplume_t, pyplume_source_t, pyplume_weather_t, pyplume_status_t, pyplume_real
   public :: pyplume_success, pyplume_bad_argument, pyplume_bad_handle, pyplume_out_of_memory
   public :: pyplume_stability, pyplume_surface_scales, pyplume_sigmas, pyplume_stack_rise
   public :: pyplume_cooling_tower

   integer, parameter :: pyplume_real = real64, wp = real64
   real(wp), parameter :: left_out = -huge(1.0_wp), no_numbers(0) = 0

   !> An engine, a wind field or an average. A copy refers to the same one.
   type :: pyplume_t
      integer :: handle = 0  !< The same that the Fortran 77 routines take
   contains
      procedure :: create => create_model
      procedure :: destroy => destroy_model
      generic :: set => set_word, set_switch, set_integer, set_single, set_double, set_integers, &
         set_singles, set_doubles, set_plane, set_volume, set_source, set_weather
      procedure :: step => step_model
      procedure :: feed => feed_model
      generic :: get => get_value, get_values
      procedure, private :: set_word, set_switch, set_integer, set_single, set_double, set_integers
      procedure, private :: set_singles, set_doubles, set_plane, set_volume, set_source, set_weather
      procedure, private :: get_value, get_values
   end type pyplume_t

   !> The usual settings of a source. Give its components by keyword; `set` reaches the others.
   type :: pyplume_source_t
      character(len=32) :: kind = "stack"
      real(wp) :: x = 0, y = 0  !< East and north [m]
      real(wp) :: height = 0  !< [m]
      real(wp) :: emission = 1  !< Of one species [g s-1]
      real(wp) :: diameter = left_out  !< [m]
      real(wp) :: exit_velocity = 0  !< [m s-1]
      real(wp) :: exit_temperature = left_out  !< By default that of the air [K]
      real(wp) :: sigma_y = left_out, sigma_z = left_out  !< Initial, of a volume [m]
   end type pyplume_source_t

   !> A step's weather, which replaces all of the last. Give its components by keyword. It needs
   !> the wind; and the class, or else the cloud, the day and the hour.
   type :: pyplume_weather_t
      real(wp) :: wind_speed = left_out  !< [m s-1]
      real(wp) :: wind_direction = left_out  !< Where it comes from, clockwise from y [degree]
      real(wp) :: wind_height = 10  !< [m]
      real(wp) :: temperature = left_out  !< 15 degrees Celsius by default [K]
      real(wp) :: stability_class = left_out  !< 1 to 6 for A to F
      real(wp) :: cloud_cover = left_out  !< [tenths]
      real(wp) :: day = left_out, hour = left_out  !< The step's end: 1 to 366, and 0 to 24
      real(wp) :: mixing_height = left_out  !< [m]
      real(wp) :: relative_humidity = left_out  !< [%]
      real(wp) :: precipitation = left_out  !< [mm h-1]
      real(wp) :: friction_velocity = left_out, obukhov_length = left_out  !< [m s-1], [m]
   end type pyplume_weather_t

contains

   subroutine create_model(self, kind, status)
      class(pyplume_t), intent(inout) :: self
      character(len=*), intent(in) :: kind  !< plume, puff, particle, windfield or average
      type(pyplume_status_t), intent(inout) :: status

      call create(self%handle, kind, status)
   end subroutine create_model

   !> It frees the model even after a failure.
   subroutine destroy_model(self, status)
      class(pyplume_t), intent(inout) :: self
      type(pyplume_status_t), intent(inout) :: status
      type(pyplume_status_t) :: own

      call destroy(self%handle, own)
      if (own%failed()) call status%fail(own%code, own%message)
      if (.not. own%failed()) self%handle = 0
   end subroutine destroy_model

   subroutine step_model(self, status, seconds)
      class(pyplume_t), intent(in) :: self
      type(pyplume_status_t), intent(inout) :: status
      real(wp), intent(in), optional :: seconds  !< By default an hour

      if (present(seconds)) then
         call step(self%handle, seconds, status)
      else
         call step(self%handle, 3600.0_wp, status)
      end if
   end subroutine step_model

   !> Take the last step of a wind field into an engine, or of an engine into an average.
   subroutine feed_model(self, from, status)
      class(pyplume_t), intent(in) :: self, from
      type(pyplume_status_t), intent(inout) :: status

      call feed(self%handle, from%handle, status)
   end subroutine feed_model

   pure integer function or_first(number)
      integer, intent(in), optional :: number

      or_first = 1
      if (present(number)) or_first = number
   end function or_first

   subroutine set_word(self, name, value, status, number)
      class(pyplume_t), intent(in) :: self
      character(len=*), intent(in) :: name
      character(len=*), intent(in) :: value
      type(pyplume_status_t), intent(inout) :: status
      integer, intent(in), optional :: number

      call set(self%handle, name, or_first(number), value, no_numbers, status)
   end subroutine set_word

   subroutine set_switch(self, name, value, status, number)
      class(pyplume_t), intent(in) :: self
      character(len=*), intent(in) :: name
      logical, intent(in) :: value
      type(pyplume_status_t), intent(inout) :: status
      integer, intent(in), optional :: number

      call self%set(name, merge(1, 0, value), status, number)
   end subroutine set_switch

   subroutine set_integer(self, name, value, status, number)
      class(pyplume_t), intent(in) :: self
      character(len=*), intent(in) :: name
      integer, intent(in) :: value
      type(pyplume_status_t), intent(inout) :: status
      integer, intent(in), optional :: number

      call self%set(name, [value], status, number)
   end subroutine set_integer

   subroutine set_single(self, name, value, status, number)
      class(pyplume_t), intent(in) :: self
      character(len=*), intent(in) :: name
      real(real32), intent(in) :: value
      type(pyplume_status_t), intent(inout) :: status
      integer, intent(in), optional :: number

      call self%set(name, [value], status, number)
   end subroutine set_single

   subroutine set_double(self, name, value, status, number)
      class(pyplume_t), intent(in) :: self
      character(len=*), intent(in) :: name
      real(wp), intent(in) :: value
      type(pyplume_status_t), intent(inout) :: status
      integer, intent(in), optional :: number

      call self%set(name, [value], status, number)
   end subroutine set_double

   subroutine set_integers(self, name, values, status, number)
      class(pyplume_t), intent(in) :: self
      character(len=*), intent(in) :: name
      integer, intent(in) :: values(:)
      type(pyplume_status_t), intent(inout) :: status
      integer, intent(in), optional :: number

      call self%set(name, real(values, wp), status, number)
   end subroutine set_integers

   subroutine set_doubles(self, name, values, status, number)
      class(pyplume_t), intent(in) :: self
      character(len=*), intent(in) :: name
      real(wp), intent(in) :: values(:)
      type(pyplume_status_t), intent(inout) :: status
      integer, intent(in), optional :: number

      call set(self%handle, name, or_first(number), "", values, status)
   end subroutine set_doubles

   subroutine set_plane(self, name, values, status, number)
      class(pyplume_t), intent(in) :: self
      character(len=*), intent(in) :: name
      real(wp), intent(in) :: values(:, :)
      type(pyplume_status_t), intent(inout) :: status
      integer, intent(in), optional :: number

      call self%set(name, reshape(values, [size(values)]), status, number)
   end subroutine set_plane

   subroutine set_volume(self, name, values, status, number)
      class(pyplume_t), intent(in) :: self
      character(len=*), intent(in) :: name
      real(wp), intent(in) :: values(:, :, :)
      type(pyplume_status_t), intent(inout) :: status
      integer, intent(in), optional :: number

      call self%set(name, reshape(values, [size(values)]), status, number)
   end subroutine set_volume

   subroutine set_singles(self, name, values, status, number)
      class(pyplume_t), intent(in) :: self
      character(len=*), intent(in) :: name
      real(real32), intent(in) :: values(:)
      type(pyplume_status_t), intent(inout) :: status
      integer, intent(in), optional :: number
      type(float_state) :: host

      call hold_floats(host)
      call self%set(name, real(values, wp), status, number)
      call restore_floats(host)
   end subroutine set_singles

   subroutine set_source(self, source, status, number)
      class(pyplume_t), intent(in) :: self
      type(pyplume_source_t), intent(in) :: source
      type(pyplume_status_t), intent(inout) :: status
      integer, intent(in), optional :: number
      !&<
      character(len=*), parameter :: keys(*) = [character(len=16) :: &
         "x", "y", "height", "emission", "diameter", "exit_velocity", "exit_temperature", &
         "sigma_y", "sigma_z"]
      !&>

      call self%set("source.kind", source%kind, status, number)
      call self%set("source.exit_temperature_excess", 0, status, number)
      call set_given(self, "source."//keys, &
                     [source%x, source%y, source%height, source%emission, source%diameter, &
                      source%exit_velocity, source%exit_temperature, source%sigma_y, &
                      source%sigma_z], or_first(number), status)
   end subroutine set_source

   subroutine set_weather(self, weather, status)
      class(pyplume_t), intent(in) :: self
      type(pyplume_weather_t), intent(in) :: weather
      type(pyplume_status_t), intent(inout) :: status
      !&<
      character(len=*), parameter :: keys(*) = [character(len=17) :: &
         "wind_speed", "wind_direction", "wind_height", "temperature", "stability_class", &
         "cloud_cover", "day", "hour", "mixing_height", "relative_humidity", "precipitation", &
         "friction_velocity", "obukhov_length"]
      !&>

      call self%set("weather", "clear", status)
      associate (w => weather)
         call set_given(self, "weather."//keys, &
                        [w%wind_speed, w%wind_direction, w%wind_height, w%temperature, &
                         w%stability_class, w%cloud_cover, w%day, w%hour, w%mixing_height, &
                         w%relative_humidity, w%precipitation, w%friction_velocity, &
                         w%obukhov_length], 1, status)
      end associate
   end subroutine set_weather

   subroutine set_given(self, names, values, number, status)
      type(pyplume_t), intent(in) :: self
      character(len=*), intent(in) :: names(:)
      real(wp), intent(in) :: values(:)
      integer, intent(in) :: number
      type(pyplume_status_t), intent(inout) :: status
      type(float_state) :: host
      integer :: i

      call hold_floats(host)
      do i = 1, size(names)
         if (values(i) /= left_out) call self%set(names(i), values(i), status, number)
      end do
      call restore_floats(host)
   end subroutine set_given

   !> The values are empty if it fails.
   subroutine get_values(self, name, values, status, number)
      class(pyplume_t), intent(in) :: self
      character(len=*), intent(in) :: name
      real(wp), allocatable, intent(out) :: values(:)
      type(pyplume_status_t), intent(inout) :: status
      integer, intent(in), optional :: number

      call get(self%handle, name, or_first(number), values, status)
   end subroutine get_values

   subroutine get_value(self, name, value, status, number)
      class(pyplume_t), intent(in) :: self
      character(len=*), intent(in) :: name
      real(wp), intent(inout) :: value
      type(pyplume_status_t), intent(inout) :: status
      integer, intent(in), optional :: number
      real(wp), allocatable :: values(:)

      call get(self%handle, name, or_first(number), values, status)
      call status%require(size(values) == 1, trim(name)//": it has several values")
      if (.not. status%failed()) value = values(1)
   end subroutine get_value

end module pyplume
