! An accident's statistics for callers with plain arrays. The modules document the arguments.

subroutine pyplume_exposure_create(window, threshold, cells, n, handle, code, message)
   use pyplume_exposure, only: exposure, new_exposure
   use pyplume_handles, only: register
   use pyplume_kinds, only: wp
   use pyplume_status, only: status_type
   use pyplume_status_out, only: report
   implicit none(type, external)
   integer, intent(in) :: window, cells, n
   real(wp), intent(in) :: threshold(cells, n)
   integer, intent(out) :: handle, code
   character(len=256), intent(out) :: message
   type(exposure), pointer :: made
   class(*), pointer :: object
   type(status_type) :: status

   handle = 0
   allocate (made)
   call new_exposure(window, threshold, made, status)
   if (status%failed()) then
      deallocate (made)
   else
      object => made
      call register(object, handle)
   end if
   call report(status, code, message)
end subroutine pyplume_exposure_create

subroutine pyplume_exposure_add(handle, field, cells, code, message)
   use pyplume_exposure, only: exposure
   use pyplume_exposure_handle, only: find_exposure
   use pyplume_kinds, only: wp
   use pyplume_status, only: status_type
   use pyplume_status_out, only: report
   implicit none(type, external)
   !f2py threadsafe
   integer, intent(in) :: handle, cells
   real(wp), intent(in) :: field(cells)
   integer, intent(out) :: code
   character(len=256), intent(out) :: message
   type(exposure), pointer :: found
   type(status_type) :: status

   call find_exposure(handle, found, status)
   if (.not. status%failed()) call status%require(size(found%peak) == cells, "the field differs")
   if (.not. status%failed()) call found%add(field)
   call report(status, code, message)
end subroutine pyplume_exposure_add

subroutine pyplume_exposure_results(handle, cells, n, peak, total, last_mean, peak_step, &
                                    first_above, steps_above, code, message)
   use pyplume_exposure, only: exposure
   use pyplume_exposure_handle, only: find_exposure
   use pyplume_kinds, only: wp
   use pyplume_status, only: status_type
   use pyplume_status_out, only: report
   implicit none(type, external)
   integer, intent(in) :: handle, cells, n
   real(wp), intent(out) :: peak(cells), total(cells), last_mean(cells)
   integer, intent(out) :: peak_step(cells), first_above(cells, n), steps_above(cells, n), code
   character(len=256), intent(out) :: message
   type(exposure), pointer :: found
   type(status_type) :: status
   integer :: i

   call find_exposure(handle, found, status)
   if (.not. status%failed()) then
      call status%require(all(shape(found%threshold) == [cells, n]), "the results' shape differs")
   end if
   call report(status, code, message)
   if (status%failed()) return
   peak = found%peak
   total = found%total
   do i = 1, cells
      last_mean(i) = found%running_mean(i)
   end do
   peak_step = found%peak_step
   first_above = found%first_above
   steps_above = found%steps_above
end subroutine pyplume_exposure_results

subroutine pyplume_measure_footprint(x, y, field, level, sources, columns, rows, n, area, distance)
   use pyplume_footprint, only: measure_footprint
   use pyplume_kinds, only: wp
   implicit none(type, external)
   integer, intent(in) :: columns, rows, n
   real(wp), intent(in) :: x(columns, rows), y(columns, rows), field(columns, rows)
   real(wp), intent(in) :: level, sources(2, n)
   real(wp), intent(out) :: area, distance

   call measure_footprint(x, y, field, level, sources, area, distance)
end subroutine pyplume_measure_footprint

subroutine pyplume_source_distances(x, y, sources, points, n, distances)
   use pyplume_footprint, only: source_distance
   use pyplume_kinds, only: wp
   implicit none(type, external)
   integer, intent(in) :: points, n
   real(wp), intent(in) :: x(points), y(points), sources(2, n)
   real(wp), intent(out) :: distances(points)
   integer :: i

   do i = 1, points
      distances(i) = source_distance(x(i), y(i), sources)
   end do
end subroutine pyplume_source_distances

subroutine pyplume_cloud_richardson(mass, rate, duration, density, width, distance, wind_speed, &
                                    pressure, temperature, number, limit)
   use pyplume_dense_gas, only: cloud_richardson
   use pyplume_kinds, only: wp
   implicit none(type, external)
   real(wp), intent(in) :: mass, rate, duration, density, width, distance, wind_speed, pressure
   real(wp), intent(in) :: temperature
   real(wp), intent(out) :: number, limit

   call cloud_richardson(mass, rate, duration, density, width, distance, wind_speed, pressure, &
                         temperature, number, limit)
end subroutine pyplume_cloud_richardson
