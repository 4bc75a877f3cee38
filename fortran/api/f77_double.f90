! The Fortran 77 routines in DOUBLE PRECISION. pyplume.h documents the arguments.

subroutine pyplume_d_set(handle, name, number, value, code, message)
   use pyplume_calls, only: set
   use pyplume_kinds, only: wp
   use pyplume_plain_callers, only: finish, resume
   use pyplume_status, only: status_type
   implicit none(type, external)
   integer, intent(in) :: number, handle
   character(len=*), intent(in) :: name
   real(wp), intent(in) :: value
   integer, intent(inout) :: code
   character(len=*), intent(inout) :: message
   type(status_type) :: status

   status = resume(code, message)
   call set(handle, name, number, "", [value], status)
   call finish(status, code, message)
end subroutine pyplume_d_set

subroutine pyplume_d_set_array(handle, name, number, n, values, code, message)
   use pyplume_calls, only: set
   use pyplume_kinds, only: wp
   use pyplume_plain_callers, only: finish, resume
   use pyplume_status, only: status_type
   implicit none(type, external)
   integer, intent(in) :: number, n, handle
   character(len=*), intent(in) :: name
   real(wp), intent(in) :: values(n)
   integer, intent(inout) :: code
   character(len=*), intent(inout) :: message
   type(status_type) :: status

   status = resume(code, message, n)
   call set(handle, name, number, "", values, status)
   call finish(status, code, message)
end subroutine pyplume_d_set_array

subroutine pyplume_d_step(handle, seconds, code, message)
   use pyplume_calls, only: step
   use pyplume_kinds, only: wp
   use pyplume_plain_callers, only: finish, resume
   use pyplume_status, only: status_type
   implicit none(type, external)
   integer, intent(in) :: handle
   real(wp), intent(in) :: seconds
   integer, intent(inout) :: code
   character(len=*), intent(inout) :: message
   type(status_type) :: status

   status = resume(code, message)
   call step(handle, seconds, status)
   call finish(status, code, message)
end subroutine pyplume_d_step

subroutine pyplume_d_get(handle, name, number, n, values, code, message)
   use pyplume_calls, only: get_into
   use pyplume_kinds, only: wp
   use pyplume_plain_callers, only: finish, resume
   use pyplume_status, only: status_type
   implicit none(type, external)
   integer, intent(in) :: number, n, handle
   character(len=*), intent(in) :: name
   real(wp), intent(inout) :: values(n)
   integer, intent(inout) :: code
   character(len=*), intent(inout) :: message
   type(status_type) :: status

   status = resume(code, message, n)
   call get_into(handle, name, number, values, status)
   call finish(status, code, message)
end subroutine pyplume_d_get

subroutine pyplume_d_stability(method, wind_speed, cloud_cover, day, hour, latitude, longitude, &
                               stability_class, code, message)
   use pyplume_formulas, only: stability
   use pyplume_kinds, only: wp
   use pyplume_plain_callers, only: finish, resume
   use pyplume_status, only: status_type
   implicit none(type, external)
   character(len=*), intent(in) :: method
   real(wp), intent(in) :: wind_speed, cloud_cover, day, hour, latitude, longitude
   real(wp), intent(inout) :: stability_class
   integer, intent(inout) :: code
   character(len=*), intent(inout) :: message
   type(status_type) :: status

   status = resume(code, message)
   call stability(method, wind_speed, cloud_cover, day, hour, latitude, longitude, &
                  stability_class, status)
   call finish(status, code, message)
end subroutine pyplume_d_stability

subroutine pyplume_d_surface_scales(wind_speed, wind_height, roughness, stability_class, latitude, &
                                    friction_velocity, obukhov_length, convective_velocity, &
                                    mixing_height, code, message)
   use pyplume_formulas, only: surface_scales
   use pyplume_kinds, only: wp
   use pyplume_plain_callers, only: finish, resume
   use pyplume_status, only: status_type
   implicit none(type, external)
   real(wp), intent(in) :: wind_speed, wind_height, roughness, stability_class, latitude
   real(wp), intent(inout) :: friction_velocity, obukhov_length, convective_velocity, &
                              mixing_height
   integer, intent(inout) :: code
   character(len=*), intent(inout) :: message
   type(status_type) :: status

   status = resume(code, message)
   call surface_scales(wind_speed, wind_height, roughness, stability_class, latitude, &
                       friction_velocity, obukhov_length, convective_velocity, mixing_height, &
                       status)
   call finish(status, code, message)
end subroutine pyplume_d_surface_scales

subroutine pyplume_d_sigmas(scheme, stability_class, roughness, n, distance, sigma_y, sigma_z, &
                            code, message)
   use pyplume_formulas, only: sigmas
   use pyplume_kinds, only: wp
   use pyplume_plain_callers, only: finish, resume
   use pyplume_status, only: status_type
   implicit none(type, external)
   integer, intent(in) :: n
   character(len=*), intent(in) :: scheme
   real(wp), intent(in) :: stability_class, roughness, distance(n)
   real(wp), intent(inout) :: sigma_y(n), sigma_z(n)
   integer, intent(inout) :: code
   character(len=*), intent(inout) :: message
   type(status_type) :: status

   status = resume(code, message, n)
   call sigmas(scheme, stability_class, roughness, distance, sigma_y, sigma_z, status)
   call finish(status, code, message)
end subroutine pyplume_d_sigmas

subroutine pyplume_d_stack_rise(scheme, height, diameter, exit_velocity, exit_temperature, &
                                wind_speed, temperature, stability_class, n, distance, rise, &
                                final_rise, code, message)
   use pyplume_formulas, only: stack_rise
   use pyplume_kinds, only: wp
   use pyplume_plain_callers, only: finish, resume
   use pyplume_status, only: status_type
   implicit none(type, external)
   integer, intent(in) :: n
   character(len=*), intent(in) :: scheme
   real(wp), intent(in) :: height, diameter, exit_velocity, exit_temperature, wind_speed, &
                           temperature, stability_class, distance(n)
   real(wp), intent(inout) :: rise(n), final_rise
   integer, intent(inout) :: code
   character(len=*), intent(inout) :: message
   type(status_type) :: status

   status = resume(code, message, n)
   call stack_rise(scheme, height, diameter, exit_velocity, exit_temperature, wind_speed, &
                   temperature, stability_class, distance, rise, final_rise, status)
   call finish(status, code, message)
end subroutine pyplume_d_stack_rise

subroutine pyplume_d_cooling_tower(corrections, tower, air, results, reason, n, path, code, &
                                   message)
   use pyplume_formulas, only: cooling_tower
   use pyplume_kinds, only: wp
   use pyplume_plain_callers, only: finish, resume
   use pyplume_status, only: status_type
   implicit none(type, external)
   integer, intent(in) :: n
   character(len=*), intent(in) :: corrections
   real(wp), intent(in) :: tower(6), air(6)
   real(wp), intent(inout) :: results(6), path(10, n)
   integer, intent(inout) :: reason, code
   character(len=*), intent(inout) :: message
   type(status_type) :: status

   status = resume(code, message, n)
   call cooling_tower(corrections, tower, air, results, reason, path, status)
   call finish(status, code, message)
end subroutine pyplume_d_cooling_tower
