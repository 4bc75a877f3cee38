!> The functions of pyplume.h, which documents them. A NULL pointer arrives as an absent argument.
module pyplume_c_binding
   use, intrinsic :: iso_c_binding, only: c_char, c_double, c_int, c_ptr
   use pyplume_calls, only: create, destroy, feed, get_into, set, step
   use pyplume_formulas, only: cooling_tower, sigmas, stability, stack_rise, surface_scales
   use pyplume_named_value, only: no_numbers
   use pyplume_plain_callers, only: c_status, finish_c, from_c, handle_of, pointer_of, resume_c
   use pyplume_status, only: status_type
   implicit none(type, external)
   private
   public :: c_create, c_destroy, c_set_word, c_feed, c_set, c_set_array, c_step, c_get, &
             c_stability, c_surface_scales, c_sigmas, c_stack_rise, c_cooling_tower

contains

   integer(c_int) function c_create(handle, kind, given) result(code) &
      bind(C, name="pyplume_create")
      type(c_ptr), intent(out), optional :: handle
      character(kind=c_char), intent(in), optional :: kind(*)
      type(c_status), intent(inout), optional :: given
      type(status_type) :: status
      integer :: made

      status = resume_c(given, present(handle) .and. present(kind))
      made = 0
      if (.not. status%failed()) call create(made, from_c(kind), status)
      if (present(handle)) handle = pointer_of(made)
      code = finish_c(status, given)
   end function c_create

   integer(c_int) function c_destroy(handle, given) result(code) bind(C, name="pyplume_destroy")
      type(c_ptr), value, intent(in) :: handle
      type(c_status), intent(inout), optional :: given
      type(status_type) :: status

      status = resume_c(given, .true.)
      call destroy(handle_of(handle), status)
      code = finish_c(status, given)
   end function c_destroy

   integer(c_int) function c_set_word(handle, name, number, word, given) result(code) &
      bind(C, name="pyplume_set_word")
      integer(c_int), value, intent(in) :: number
      type(c_ptr), value, intent(in) :: handle
      character(kind=c_char), intent(in), optional :: name(*), word(*)
      type(c_status), intent(inout), optional :: given
      type(status_type) :: status

      status = resume_c(given, present(name) .and. present(word))
      if (.not. status%failed()) then
         call set(handle_of(handle), from_c(name), number, from_c(word), no_numbers, status)
      end if
      code = finish_c(status, given)
   end function c_set_word

   integer(c_int) function c_feed(handle, from, given) result(code) bind(C, name="pyplume_feed")
      type(c_ptr), value, intent(in) :: handle, from
      type(c_status), intent(inout), optional :: given
      type(status_type) :: status

      status = resume_c(given, .true.)
      call feed(handle_of(handle), handle_of(from), status)
      code = finish_c(status, given)
   end function c_feed

   integer(c_int) function c_set(handle, name, number, value, given) result(code) &
      bind(C, name="pyplume_set")
      integer(c_int), value, intent(in) :: number
      type(c_ptr), value, intent(in) :: handle
      character(kind=c_char), intent(in), optional :: name(*)
      real(c_double), value, intent(in) :: value
      type(c_status), intent(inout), optional :: given
      type(status_type) :: status

      status = resume_c(given, present(name))
      if (.not. status%failed()) then
         call set(handle_of(handle), from_c(name), number, "", [value], status)
      end if
      code = finish_c(status, given)
   end function c_set

   integer(c_int) function c_set_array(handle, name, number, n, values, given) result(code) &
      bind(C, name="pyplume_set_array")
      integer(c_int), value, intent(in) :: number, n
      type(c_ptr), value, intent(in) :: handle
      character(kind=c_char), intent(in), optional :: name(*)
      real(c_double), intent(in), optional :: values(n)
      type(c_status), intent(inout), optional :: given
      type(status_type) :: status

      status = resume_c(given, present(name) .and. present(values), n)
      if (.not. status%failed()) then
         call set(handle_of(handle), from_c(name), number, "", values, status)
      end if
      code = finish_c(status, given)
   end function c_set_array

   integer(c_int) function c_step(handle, seconds, given) result(code) &
      bind(C, name="pyplume_step")
      type(c_ptr), value, intent(in) :: handle
      real(c_double), value, intent(in) :: seconds
      type(c_status), intent(inout), optional :: given
      type(status_type) :: status

      status = resume_c(given, .true.)
      call step(handle_of(handle), seconds, status)
      code = finish_c(status, given)
   end function c_step

   integer(c_int) function c_get(handle, name, number, n, values, given) result(code) &
      bind(C, name="pyplume_get")
      integer(c_int), value, intent(in) :: number, n
      type(c_ptr), value, intent(in) :: handle
      character(kind=c_char), intent(in), optional :: name(*)
      real(c_double), intent(inout), optional :: values(n)
      type(c_status), intent(inout), optional :: given
      type(status_type) :: status

      status = resume_c(given, present(name) .and. present(values), n)
      if (.not. status%failed()) then
         call get_into(handle_of(handle), from_c(name), number, values, status)
      end if
      code = finish_c(status, given)
   end function c_get

   integer(c_int) function c_stability(method, wind_speed, cloud_cover, day, hour, latitude, &
                                       longitude, stability_class, given) result(code) &
      bind(C, name="pyplume_stability")
      character(kind=c_char), intent(in), optional :: method(*)
      real(c_double), value, intent(in) :: wind_speed, cloud_cover, day, hour, latitude, &
                                           longitude
      real(c_double), intent(inout), optional :: stability_class
      type(c_status), intent(inout), optional :: given
      type(status_type) :: status

      status = resume_c(given, present(method) .and. present(stability_class))
      if (.not. status%failed()) then
         call stability(from_c(method), wind_speed, cloud_cover, day, hour, latitude, longitude, &
                        stability_class, status)
      end if
      code = finish_c(status, given)
   end function c_stability

   integer(c_int) function c_surface_scales(wind_speed, wind_height, roughness, stability_class, &
                                            latitude, friction_velocity, obukhov_length, &
                                            convective_velocity, mixing_height, given) &
      result(code) bind(C, name="pyplume_surface_scales")
      real(c_double), value, intent(in) :: wind_speed, wind_height, roughness, stability_class, &
                                           latitude
      real(c_double), intent(inout), optional :: friction_velocity, obukhov_length, &
                                                 convective_velocity, mixing_height
      type(c_status), intent(inout), optional :: given
      type(status_type) :: status

      status = resume_c(given, present(friction_velocity) .and. present(obukhov_length) .and. &
                        present(convective_velocity) .and. present(mixing_height))
      if (.not. status%failed()) then
         call surface_scales(wind_speed, wind_height, roughness, stability_class, latitude, &
                             friction_velocity, obukhov_length, convective_velocity, &
                             mixing_height, status)
      end if
      code = finish_c(status, given)
   end function c_surface_scales

   integer(c_int) function c_sigmas(scheme, stability_class, roughness, n, distance, sigma_y, &
                                    sigma_z, given) result(code) bind(C, name="pyplume_sigmas")
      integer(c_int), value, intent(in) :: n
      character(kind=c_char), intent(in), optional :: scheme(*)
      real(c_double), value, intent(in) :: stability_class, roughness
      real(c_double), intent(in), optional :: distance(n)
      real(c_double), intent(inout), optional :: sigma_y(n), sigma_z(n)
      type(c_status), intent(inout), optional :: given
      type(status_type) :: status

      status = resume_c(given, present(scheme) .and. present(distance) .and. present(sigma_y) &
                        .and. present(sigma_z), n)
      if (.not. status%failed()) then
         call sigmas(from_c(scheme), stability_class, roughness, distance, sigma_y, sigma_z, &
                     status)
      end if
      code = finish_c(status, given)
   end function c_sigmas

   integer(c_int) function c_stack_rise(scheme, height, diameter, exit_velocity, exit_temperature, &
                                        wind_speed, temperature, stability_class, n, distance, &
                                        rise, final_rise, given) result(code) &
      bind(C, name="pyplume_stack_rise")
      integer(c_int), value, intent(in) :: n
      character(kind=c_char), intent(in), optional :: scheme(*)
      real(c_double), value, intent(in) :: height, diameter, exit_velocity, exit_temperature, &
                                           wind_speed, temperature, stability_class
      real(c_double), intent(in), optional :: distance(n)
      real(c_double), intent(inout), optional :: rise(n), final_rise
      type(c_status), intent(inout), optional :: given
      type(status_type) :: status
      real(c_double) :: none(0)

      status = resume_c(given, present(scheme) .and. present(final_rise) &
                        .and. (n == 0 .or. present(distance) .and. present(rise)), n)
      if (.not. status%failed() .and. n > 0) then
         call stack_rise(from_c(scheme), height, diameter, exit_velocity, exit_temperature, &
                         wind_speed, temperature, stability_class, distance, rise, final_rise, &
                         status)
      else if (.not. status%failed()) then
         call stack_rise(from_c(scheme), height, diameter, exit_velocity, exit_temperature, &
                         wind_speed, temperature, stability_class, [none], none, final_rise, status)
      end if
      code = finish_c(status, given)
   end function c_stack_rise

   integer(c_int) function c_cooling_tower(corrections, tower, air, results, reason, n, path, &
                                           given) result(code) bind(C, name="pyplume_cooling_tower")
      integer(c_int), value, intent(in) :: n
      character(kind=c_char), intent(in), optional :: corrections(*)
      real(c_double), intent(in), optional :: tower(6), air(6)
      real(c_double), intent(inout), optional :: results(6), path(10, n)
      integer(c_int), intent(inout), optional :: reason
      type(c_status), intent(inout), optional :: given
      type(status_type) :: status
      real(c_double) :: none(10, 0)

      status = resume_c(given, present(corrections) .and. present(tower) .and. present(air) &
                        .and. present(results) .and. present(reason) &
                        .and. (n == 0 .or. present(path)), n)
      if (.not. status%failed() .and. n > 0) then
         call cooling_tower(from_c(corrections), tower, air, results, reason, path, status)
      else if (.not. status%failed()) then
         call cooling_tower(from_c(corrections), tower, air, results, reason, none, status)
      end if
      code = finish_c(status, given)
   end function c_cooling_tower

end module pyplume_c_binding
