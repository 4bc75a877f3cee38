! The Fortran 77 routines in default REAL, which work in double precision inside. Rounding to REAL
! may underflow, so it too is kept from the host's traps. pyplume.h documents the arguments.

subroutine pyplume_s_set(handle, name, number, value, code, message)
   use pyplume_calls, only: set
   use pyplume_host, only: float_state, hold_floats, restore_floats
   use pyplume_kinds, only: wp
   use pyplume_plain_callers, only: finish, resume
   use pyplume_status, only: status_type
   implicit none(type, external)
   integer, intent(in) :: number, handle
   character(len=*), intent(in) :: name
   real, intent(in) :: value
   integer, intent(inout) :: code
   character(len=*), intent(inout) :: message
   type(status_type) :: status
   type(float_state) :: host

   status = resume(code, message)
   call hold_floats(host)
   call set(handle, name, number, "", [real(value, wp)], status)
   call restore_floats(host)
   call finish(status, code, message)
end subroutine pyplume_s_set

subroutine pyplume_s_set_array(handle, name, number, n, values, code, message)
   use pyplume_calls, only: set
   use pyplume_host, only: float_state, hold_floats, restore_floats
   use pyplume_kinds, only: wp
   use pyplume_plain_callers, only: finish, resume
   use pyplume_status, only: status_type
   implicit none(type, external)
   integer, intent(in) :: number, n, handle
   character(len=*), intent(in) :: name
   real, intent(in) :: values(n)
   integer, intent(inout) :: code
   character(len=*), intent(inout) :: message
   type(status_type) :: status
   type(float_state) :: host
   real(wp), allocatable :: wide_values(:)
   integer :: stat

   status = resume(code, message, n)
   call hold_floats(host)
   allocate (wide_values(n), stat=stat)
   call status%check_allocation(stat, "the arrays")
   if (.not. status%failed()) then
      wide_values = values
      call set(handle, name, number, "", wide_values, status)
   end if
   call restore_floats(host)
   call finish(status, code, message)
end subroutine pyplume_s_set_array

subroutine pyplume_s_step(handle, seconds, code, message)
   use pyplume_calls, only: step
   use pyplume_host, only: float_state, hold_floats, restore_floats
   use pyplume_kinds, only: wp
   use pyplume_plain_callers, only: finish, resume
   use pyplume_status, only: status_type
   implicit none(type, external)
   integer, intent(in) :: handle
   real, intent(in) :: seconds
   integer, intent(inout) :: code
   character(len=*), intent(inout) :: message
   type(status_type) :: status
   type(float_state) :: host

   status = resume(code, message)
   call hold_floats(host)
   call step(handle, real(seconds, wp), status)
   call restore_floats(host)
   call finish(status, code, message)
end subroutine pyplume_s_step

subroutine pyplume_s_get(handle, name, number, n, values, code, message)
   use pyplume_calls, only: get_into
   use pyplume_host, only: float_state, hold_floats, restore_floats
   use pyplume_kinds, only: wp
   use pyplume_plain_callers, only: finish, resume
   use pyplume_status, only: status_type
   implicit none(type, external)
   integer, intent(in) :: number, n, handle
   character(len=*), intent(in) :: name
   real, intent(inout) :: values(n)
   integer, intent(inout) :: code
   character(len=*), intent(inout) :: message
   type(status_type) :: status
   type(float_state) :: host
   real(wp), allocatable :: wide_values(:)
   integer :: stat

   status = resume(code, message, n)
   call hold_floats(host)
   allocate (wide_values(n), stat=stat)
   call status%check_allocation(stat, "the arrays")
   if (.not. status%failed()) then
      call get_into(handle, name, number, wide_values, status)
   end if
   if (.not. status%failed()) values = real(wide_values)
   call restore_floats(host)
   call finish(status, code, message)
end subroutine pyplume_s_get

subroutine pyplume_s_stability(method, wind_speed, cloud_cover, day, hour, latitude, longitude, &
                               stability_class, code, message)
   use pyplume_formulas, only: stability
   use pyplume_host, only: float_state, hold_floats, restore_floats
   use pyplume_kinds, only: wp
   use pyplume_plain_callers, only: finish, resume
   use pyplume_status, only: status_type
   implicit none(type, external)
   character(len=*), intent(in) :: method
   real, intent(in) :: wind_speed, cloud_cover, day, hour, latitude, longitude
   real, intent(inout) :: stability_class
   integer, intent(inout) :: code
   character(len=*), intent(inout) :: message
   type(status_type) :: status
   type(float_state) :: host
   real(wp) :: wide_stability_class

   status = resume(code, message)
   call hold_floats(host)
   call stability(method, real(wind_speed, wp), real(cloud_cover, wp), real(day, wp), &
                  real(hour, wp), real(latitude, wp), real(longitude, wp), wide_stability_class, &
                  status)
   if (.not. status%failed()) stability_class = real(wide_stability_class)
   call restore_floats(host)
   call finish(status, code, message)
end subroutine pyplume_s_stability

subroutine pyplume_s_surface_scales(wind_speed, wind_height, roughness, stability_class, latitude, &
                                    friction_velocity, obukhov_length, convective_velocity, &
                                    mixing_height, code, message)
   use pyplume_formulas, only: surface_scales
   use pyplume_host, only: float_state, hold_floats, restore_floats
   use pyplume_kinds, only: wp
   use pyplume_plain_callers, only: finish, resume
   use pyplume_status, only: status_type
   implicit none(type, external)
   real, intent(in) :: wind_speed, wind_height, roughness, stability_class, latitude
   real, intent(inout) :: friction_velocity, obukhov_length, convective_velocity, mixing_height
   integer, intent(inout) :: code
   character(len=*), intent(inout) :: message
   type(status_type) :: status
   type(float_state) :: host
   real(wp) :: wide_friction_velocity, wide_obukhov_length, wide_convective_velocity, &
               wide_mixing_height

   status = resume(code, message)
   call hold_floats(host)
   call surface_scales(real(wind_speed, wp), real(wind_height, wp), real(roughness, wp), &
                       real(stability_class, wp), real(latitude, wp), wide_friction_velocity, &
                       wide_obukhov_length, wide_convective_velocity, wide_mixing_height, status)
   if (.not. status%failed()) then
      friction_velocity = real(wide_friction_velocity)
      obukhov_length = real(wide_obukhov_length)
      convective_velocity = real(wide_convective_velocity)
      mixing_height = real(wide_mixing_height)
   end if
   call restore_floats(host)
   call finish(status, code, message)
end subroutine pyplume_s_surface_scales

subroutine pyplume_s_sigmas(scheme, stability_class, roughness, n, distance, sigma_y, sigma_z, &
                            code, message)
   use pyplume_formulas, only: sigmas
   use pyplume_host, only: float_state, hold_floats, restore_floats
   use pyplume_kinds, only: wp
   use pyplume_plain_callers, only: finish, resume
   use pyplume_status, only: status_type
   implicit none(type, external)
   integer, intent(in) :: n
   character(len=*), intent(in) :: scheme
   real, intent(in) :: stability_class, roughness, distance(n)
   real, intent(inout) :: sigma_y(n), sigma_z(n)
   integer, intent(inout) :: code
   character(len=*), intent(inout) :: message
   type(status_type) :: status
   type(float_state) :: host
   real(wp), allocatable :: wide_distance(:), wide_sigma_y(:), wide_sigma_z(:)
   integer :: stat

   status = resume(code, message, n)
   call hold_floats(host)
   allocate (wide_distance(n), wide_sigma_y(n), wide_sigma_z(n), stat=stat)
   call status%check_allocation(stat, "the arrays")
   if (.not. status%failed()) then
      wide_distance = distance
      call sigmas(scheme, real(stability_class, wp), real(roughness, wp), wide_distance, &
                  wide_sigma_y, wide_sigma_z, status)
   end if
   if (.not. status%failed()) then
      sigma_y = real(wide_sigma_y)
      sigma_z = real(wide_sigma_z)
   end if
   call restore_floats(host)
   call finish(status, code, message)
end subroutine pyplume_s_sigmas

subroutine pyplume_s_stack_rise(scheme, height, diameter, exit_velocity, exit_temperature, &
                                wind_speed, temperature, stability_class, n, distance, rise, &
                                final_rise, code, message)
   use pyplume_formulas, only: stack_rise
   use pyplume_host, only: float_state, hold_floats, restore_floats
   use pyplume_kinds, only: wp
   use pyplume_plain_callers, only: finish, resume
   use pyplume_status, only: status_type
   implicit none(type, external)
   integer, intent(in) :: n
   character(len=*), intent(in) :: scheme
   real, intent(in) :: height, diameter, exit_velocity, exit_temperature, wind_speed, &
                       temperature, stability_class, distance(n)
   real, intent(inout) :: rise(n), final_rise
   integer, intent(inout) :: code
   character(len=*), intent(inout) :: message
   type(status_type) :: status
   type(float_state) :: host
   real(wp), allocatable :: wide_distance(:), wide_rise(:)
   integer :: stat
   real(wp) :: wide_final_rise

   status = resume(code, message, n)
   call hold_floats(host)
   allocate (wide_distance(n), wide_rise(n), stat=stat)
   call status%check_allocation(stat, "the arrays")
   if (.not. status%failed()) then
      wide_distance = distance
      call stack_rise(scheme, real(height, wp), real(diameter, wp), real(exit_velocity, wp), &
                      real(exit_temperature, wp), real(wind_speed, wp), real(temperature, wp), &
                      real(stability_class, wp), wide_distance, wide_rise, wide_final_rise, status)
   end if
   if (.not. status%failed()) then
      rise = real(wide_rise)
      final_rise = real(wide_final_rise)
   end if
   call restore_floats(host)
   call finish(status, code, message)
end subroutine pyplume_s_stack_rise

subroutine pyplume_s_cooling_tower(corrections, tower, air, results, reason, n, path, code, &
                                   message)
   use pyplume_formulas, only: cooling_tower
   use pyplume_host, only: float_state, hold_floats, restore_floats
   use pyplume_kinds, only: wp
   use pyplume_plain_callers, only: finish, resume
   use pyplume_status, only: status_type
   implicit none(type, external)
   integer, intent(in) :: n
   character(len=*), intent(in) :: corrections
   real, intent(in) :: tower(6), air(6)
   real, intent(inout) :: results(6), path(10, n)
   integer, intent(inout) :: reason, code
   character(len=*), intent(inout) :: message
   type(status_type) :: status
   type(float_state) :: host
   real(wp), allocatable :: wide_path(:, :)
   integer :: stat
   real(wp) :: wide_results(6)

   status = resume(code, message, n)
   call hold_floats(host)
   allocate (wide_path(10, n), stat=stat)
   call status%check_allocation(stat, "the arrays")
   if (.not. status%failed()) then
      call cooling_tower(corrections, real(tower, wp), real(air, wp), wide_results, reason, &
                         wide_path, status)
   end if
   if (.not. status%failed()) then
      results = real(wide_results)
      path = real(wide_path)
   end if
   call restore_floats(host)
   call finish(status, code, message)
end subroutine pyplume_s_cooling_tower
