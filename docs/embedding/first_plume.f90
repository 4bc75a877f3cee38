!> One stack, three receptors and an hour of weather, with pyplume's default physics.
program first_plume
   use pyplume, only: pyplume_real, pyplume_source_t, pyplume_status_t, pyplume_t, pyplume_weather_t
   implicit none(type, external)
   type(pyplume_t) :: model
   type(pyplume_status_t) :: status
   real(pyplume_real), allocatable :: concentration(:)

   call model%create("plume", status)
   call model%set(pyplume_source_t(height=50, diameter=2, exit_velocity=10, &
                                   exit_temperature=400, emission=100), status)
   call model%set("receptor.x", [500, 1000, 2000], status)
   call model%set("receptor.y", 0, status)
   call model%set(pyplume_weather_t(wind_speed=5, wind_direction=270, stability_class=3), status)
   call model%step(status)
   call model%get("concentration", concentration, status)
   call model%destroy(status)
   if (status%failed()) error stop trim(status%message)
   print "(3es15.7)", 1e6_pyplume_real*concentration  ! ug/m3
   deallocate (concentration)
end program first_plume
