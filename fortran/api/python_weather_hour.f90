!> The names of the columns of a weather matrix, separated by blanks.
subroutine pyplume_weather_columns(names)
   use pyplume_weather_hour, only: weather_columns
   implicit none(type, external)
   character(len=1024), intent(out) :: names

   names = weather_columns
end subroutine pyplume_weather_columns

!> The wind at one height in each of several hours. Only an exponent may be NaN.
subroutine pyplume_wind_aloft(name, height, n, speed, wind_height, stability_class, wind_exponent, &
                              aloft, code, message)
   use pyplume_kinds, only: wp
   use pyplume_status, only: status_type
   use pyplume_status_out, only: report
   use pyplume_weather_hour, only: weather_hour
   use pyplume_wind_profile, only: new_wind_profile, wind_profile
   implicit none(type, external)
   character(len=*), intent(in) :: name
   integer, intent(in) :: n
   real(wp), intent(in) :: height, speed(n), wind_height(n), stability_class(n), wind_exponent(n)
   real(wp), intent(out) :: aloft(n)
   integer, intent(out) :: code
   character(len=256), intent(out) :: message
   type(wind_profile) :: profile
   type(status_type) :: status
   integer :: i

   call new_wind_profile(trim(name), profile, status)
   do i = 1, n
      aloft(i) = profile%speed_at(weather_hour(wind_speed=speed(i), wind_height=wind_height(i), &
                                               stability_class=stability_class(i), &
                                               wind_exponent=wind_exponent(i)), height)
   end do
   call report(status, code, message)
end subroutine pyplume_wind_aloft
