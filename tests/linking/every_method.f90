!> Calls all of the module, and prints what every_routine.f prints. Then it runs models on its own
!> OpenMP threads, and lends those threads, with their traps, to the library.
program every_method
   use, intrinsic :: ieee_arithmetic, only: ieee_divide_by_zero, ieee_get_halting_mode
   use, intrinsic :: ieee_arithmetic, only: ieee_quiet_nan, ieee_set_halting_mode, ieee_value
   use, intrinsic :: iso_fortran_env, only: real32
   use pyplume, only: pyplume_bad_argument, pyplume_cooling_tower, pyplume_sigmas, &
                      pyplume_source_t, pyplume_stability, pyplume_stack_rise, pyplume_status_t, &
                      pyplume_surface_scales, pyplume_t, pyplume_weather_t, wp => pyplume_real
   implicit none(type, external)
   real(wp), parameter :: x(2) = [500, 2000]
   logical :: traps
   real(wp) :: alone, together(4)
   integer :: i

   call print_all()
   alone = in_a_field(1)
   !$omp parallel do num_threads(2)
   do i = 1, size(together)
      together(i) = in_a_field(1 + mod(i, 2))
   end do
   !$omp parallel num_threads(3)
   call ieee_set_halting_mode(ieee_divide_by_zero, .true.)
   !$omp end parallel
   together(1) = in_a_field(3)
   if (alone <= 0 .or. any(together /= alone)) error stop "threads change the result"
   !$omp parallel num_threads(3) private(traps)
   call ieee_get_halting_mode(ieee_divide_by_zero, traps)
   if (.not. traps) error stop "a worker has lost its trap"
   !$omp end parallel

contains

   subroutine print_all()
      type(pyplume_t) :: model, average
      type(pyplume_status_t) :: status, refused
      real(wp) :: class, scales(4), sigma(2, 2), rise(2), final, results(6), path(10, 3)
      real(wp), allocatable :: mean(:)
      integer :: reason

      call pyplume_stability("turner", 2.0_wp, 0.0_wp, 182.0_wp, 10.0_wp, 50.0_wp, 5.0_wp, class, &
                             status)
      call pyplume_surface_scales(5.0_wp, 10.0_wp, 0.125_wp, 3.0_wp, 50.0_wp, scales(1), &
                                  scales(2), scales(3), scales(4), status)
      call pyplume_sigmas("briggs_rural", 3.0_wp, 0.125_wp, x, sigma(:, 1), sigma(:, 2), status)
      call pyplume_stack_rise("briggs", 50.0_wp, 2.0_wp, 10.0_wp, 400.0_wp, 5.0_wp, 283.0_wp, &
                              3.0_wp, x, rise, final, status)
      call pyplume_cooling_tower("", real([120, 60, 4, 303, 100, 0], wp), &
                                 [5.0_wp, 0.25_wp, 283.0_wp, -1/128.0_wp, 77.0_wp, 800.0_wp], &
                                 results, reason, path, status)
      call model%create("plume", status)
      call average%create("average", status)
      call model%set("preset", "isc3", status)
      call model%set(pyplume_source_t(height=50, emission=10), status, number=1)
      call model%set("receptor.x", real(x, real32), status)
      call model%set("receptor.y", 0.0_real32, status)
      call model%set("site.urban", .false., status)
      call model%set(pyplume_weather_t(wind_speed=ieee_value(1.0_wp, ieee_quiet_nan)), refused)
      if (refused%code /= pyplume_bad_argument) error stop "NaN was taken"
      call model%set(pyplume_weather_t(wind_speed=5, wind_direction=270, stability_class=3), status)
      call model%step(status, seconds=3600.0_wp)
      call average%feed(model, status)
      call average%step(status)
      call average%get("period_mean", mean, status)
      call model%destroy(status)
      call average%destroy(status)
      if (status%failed()) error stop trim(status%message)
      print *, class, scales, sigma, rise, final, results, reason, path, mean
   end subroutine print_all

   real(wp) function in_a_field(threads) result(concentration)
      integer, intent(in) :: threads
      type(pyplume_t) :: model
      type(pyplume_status_t) :: status
      real(wp) :: u(4, 4, 2), ground(4, 4)

      u = 4
      ground = 0
      call model%create("puff", status)
      call model%set("threads", threads, status)
      call model%set("field.cells", [4, 4], status)
      call model%set("field.spacing", 500, status)
      call model%set("field.layer_faces", [0, 20, 1000], status)
      call model%set("field.elevation", ground, status)
      call model%set("field.u", u, status)
      call model%set("field.v", 0, status)
      call model%set(pyplume_source_t(x=200, y=900, height=10), status)
      call model%set("receptor.x", 1200, status)
      call model%set("receptor.y", 900, status)
      call model%set(pyplume_weather_t(stability_class=4), status)
      call model%step(status)
      call model%get("concentration", concentration, status)
      call model%destroy(status)
      if (status%failed()) error stop trim(status%message)
   end function in_a_field

end program every_method
