!> The names of the columns of a weather matrix, separated by blanks.
subroutine pyplume_weather_columns(names)
   use pyplume_weather_hour, only: weather_columns
   implicit none(type, external)
   character(len=1024), intent(out) :: names

   names = weather_columns
end subroutine pyplume_weather_columns
