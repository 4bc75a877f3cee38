! The rise of cooling towers for callers with plain arrays.

!> The names of the reasons for which a rise ends, from number 1 on, separated by blanks.
subroutine pyplume_tower_stop_names(names)
   use pyplume_tower_track, only: stop_names
   implicit none(type, external)
   character(len=256), intent(out) :: names

   names = stop_names
end subroutine pyplume_tower_stop_names

!> The guideline's air for each Pasquill class, in the rows of `pyplume_tower_rise`.
subroutine pyplume_tower_standard_air(n, class, air)
   use pyplume_kinds, only: wp
   use pyplume_moist_plume, only: tower_air
   use pyplume_tower_rise, only: standard_air
   implicit none(type, external)
   integer, intent(in) :: n
   real(wp), intent(in) :: class(n)  !< 1 to 6
   real(wp), intent(out) :: air(6, n)
   type(tower_air) :: one
   integer :: i

   do i = 1, n
      one = standard_air(class(i))
      air(:, i) = [one%wind_speed, one%wind_exponent, one%temperature, one%gradient, &
                   one%humidity, one%rise_limit]
   end do
end subroutine pyplume_tower_standard_air

!> Follow each tower's plume. The rows of `towers` and `air` are the components of tower_exit and
!> tower_air, and those of `results` and `paths` are described in pyplume_tower_summary.
subroutine pyplume_tower_rise(n, towers, air, corrections, points, threads, results, reasons, &
                              paths, code, message)
   use pyplume_kinds, only: wp
   use pyplume_moist_plume, only: new_moist_plume, tower_air, tower_exit
   use pyplume_status, only: status_type
   use pyplume_status_out, only: report
   use pyplume_tower_corrections, only: tower_corrections
   use pyplume_tower_summary, only: sample_path, summarise
   use pyplume_tower_track, only: follow_plume, tower_track
   implicit none(type, external)
   !f2py threadsafe
   integer, intent(in) :: n, points, threads
   real(wp), intent(in) :: towers(6, n), air(6, n)
   character(len=*), intent(in) :: corrections  !< Their names, separated by blanks
   real(wp), intent(out) :: results(6, n), paths(10, points, n)
   integer, intent(out) :: reasons(n), code
   character(len=256), intent(out) :: message
   type(tower_corrections) :: chosen
   type(status_type) :: status
   type(tower_track) :: track
   real(wp) :: t(6), a(6)
   integer :: i

   call chosen%add_all(corrections, status)
   call status%require(threads > 0, "threads must be at least 1")
   call report(status, code, message)
   if (status%failed()) return
   !$omp parallel do num_threads(threads) if (n > 64) schedule(dynamic, 16) default(shared) &
   !$omp private(track, t, a)
   do i = 1, n
      t = towers(:, i)
      a = air(:, i)
      call follow_plume(new_moist_plume(tower_exit(t(1), t(2), t(3), t(4), t(5), t(6)), &
                                        tower_air(a(1), a(2), a(3), a(4), a(5), a(6)), &
                                        chosen), track)
      reasons(i) = track%stop_reason
      results(:, i) = summarise(track)
      call sample_path(track, paths(:, :, i))
   end do
end subroutine pyplume_tower_rise
