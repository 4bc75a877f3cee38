!> Everything that changes with time, for a block of consecutive steps.
module pyplume_steps
   use pyplume_case, only: case_type
   use pyplume_constants, only: seconds_per_hour
   use pyplume_field_checks, only: check_field_hour
   use pyplume_kinds, only: is_set, wp
   use pyplume_source, only: outlet_state, tower_kind
   use pyplume_status, only: status_type
   use pyplume_tower_level, only: tower_hour
   use pyplume_weather_hour, only: class_count, weather_hour
   use pyplume_wind_field, only: field_hour
   implicit none(type, external)
   private
   public :: step_block

   type :: step_block
      real(wp) :: duration = seconds_per_hour  !< Of each step [s]
      logical, allocatable :: active(:)  !< A step that is not has no usable weather
      type(weather_hour), allocatable :: weather(:)
      !> By step, if the case has a grid. Where it has NaN, the step's `weather` holds.
      type(field_hour), allocatable :: field(:)
      type(tower_hour), allocatable :: tower(:)  !< By step, if there are measurements aloft
      real(wp), allocatable :: rate(:, :, :)  !< By species, source and step [g s-1 or g m-2 s-1]
      type(outlet_state), allocatable :: outlet(:, :)  !< By source and step
   contains
      procedure :: check
   end type step_block

contains

   pure subroutine check(self, study, status)
      class(step_block), intent(in) :: self
      type(case_type), intent(in) :: study
      type(status_type), intent(inout) :: status
      integer :: i, expected(3)
      logical :: needs_humidity

      call status%require(allocated(self%active) .and. allocated(self%weather) .and. &
                          allocated(self%rate) .and. allocated(self%outlet), "a block lacks a part")
      if (status%failed()) return
      expected = [size(study%species), size(study%sources), size(self%active)]
      call status%require(all(shape(self%rate) == expected) &
                          .and. size(self%weather) == expected(3) &
                          .and. all(shape(self%outlet) == expected(2:)), "a block's shapes differ")
      if (status%failed()) return
      call check_field(self, study, status)
      if (allocated(self%tower)) then
         call status%require(size(self%tower) == size(self%active), "a block's shapes differ")
      end if
      needs_humidity = study%schemes%tower_air /= "standard" .and. &
                       any(study%sources%kind == tower_kind .and. study%sources%exit_humidity > 0)
      do i = 1, size(self%active)
         if (.not. self%active(i)) cycle
         associate (hour => self%weather(i), outlet => self%outlet(:, i))
            call status%require(hour%wind_speed >= 0 .and. is_set(hour%wind_direction) &
                                .and. hour%wind_height > 0, "a step's wind is NaN or negative")
            call status%require(hour%temperature > 0, "temperature must be above 0 K")
            call status%require(hour%stability_class >= 1 &
                                .and. hour%stability_class <= class_count, &
                                "stability_class must be 1 to 6")
            call status%require(hour%relative_humidity >= 0 .or. .not. needs_humidity, &
                                "a wet cooling tower needs the air's relative_humidity")
            call status%require(is_set(hour%mixing_height), "mixing_height is NaN")
            call status%require(all(is_set(self%rate(:, :, i))), "an emission rate is NaN")
            call status%require(all(outlet%exit_velocity >= 0) &
                                .and. all(outlet%temperature_in(hour%temperature) > 0), &
                                "an exit velocity or temperature is NaN or negative")
         end associate
      end do
   end subroutine check

   pure subroutine check_field(self, study, status)
      type(step_block), intent(in) :: self
      type(case_type), intent(in) :: study
      type(status_type), intent(inout) :: status
      integer :: i

      if (.not. (allocated(study%grid) .and. any(self%active))) return
      call status%require(allocated(self%field), "a case with a grid needs a field in each block")
      if (status%failed()) return
      call status%require(size(self%field) == size(self%active), "a block's shapes differ")
      do i = 1, size(self%active)
         if (status%failed()) return
         if (self%active(i)) call check_field_hour(self%field(i), study%grid, status)
      end do
   end subroutine check_field

end module pyplume_steps
