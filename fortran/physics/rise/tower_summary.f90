!> What is reported of a cooling tower's plume.
module pyplume_tower_summary
   use pyplume_constants, only: degree
   use pyplume_kinds, only: wp
   use pyplume_moist_plume, only: angle, distance, rise, state_size, tracer, velocity, &
                                  volume_flux, warmth, water
   use pyplume_tower_track, only: tower_track
   implicit none(type, external)
   private
   public :: summarise, sample_path

contains

   !> The Froude number, the final rise and distance, the half-rise distance, and the distance and
   !> the rise at which the visible plume ends [m].
   pure function summarise(track) result(values)
      type(tower_track), intent(in) :: track
      real(wp) :: values(6)

      values = 0
      values(1) = track%plume%froude
      if (track%count == 0) return
      values(2:) = [max(track%nodes(track%count)%y([rise, distance]), 0.0_wp), &
                    track%half_rise_distance(), track%visible_end()]
   end function summarise

   !> Evenly spaced points, from where the profiles have become Gaussian to the end of the rise.
   pure subroutine sample_path(track, path)
      type(tower_track), intent(in) :: track
      !> For each point: the length along the axis, the distance, the rise, the angle [degree], the
      !> width, the excesses of velocity, temperature, water and tracer, and the visible radius
      real(wp), intent(out) :: path(:, :)
      real(wp) :: y(state_size), length
      integer :: i

      path = 0
      if (track%count == 0) return
      associate (first => track%nodes(1)%length, last => track%nodes(track%count)%length)
         do i = 1, size(path, 2)
            length = first + (last - first)*(i - 1)/max(size(path, 2) - 1, 1)
            y = track%state_at(length)
            path(:, i) = [length, y(distance), y(rise), y(angle)/degree, &
                          sqrt(2*y(volume_flux)/y(velocity)), &
                          y([velocity, warmth, water, tracer]), track%plume%visible_radius(y)]
         end do
      end associate
   end subroutine sample_path

end module pyplume_tower_summary
