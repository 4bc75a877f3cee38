!> Where puffs are followed, and how they fit a wind field, unless the user says otherwise.
module pyplume_surroundings
   use pyplume_case, only: case_type
   use pyplume_kinds, only: wp
   use pyplume_wind_field, only: field_grid
   implicit none(type, external)
   private
   public :: surroundings, box_around, step_in_field, ground_at

contains

   !> The west, south, east and north edge of a box well around every source and receptor [m].
   pure function surroundings(study) result(box)
      type(case_type), intent(in) :: study
      real(wp) :: box(4)
      real(wp) :: low(2), high(2)
      integer :: s, i

      low = [minval(study%receptors%x), minval(study%receptors%y)]
      high = [maxval(study%receptors%x), maxval(study%receptors%y)]
      do s = 1, size(study%sources)
         associate (source => study%sources(s))
            if (allocated(source%outline)) then
               do i = 1, size(source%outline)
                  low = min(low, [minval(source%outline(i)%x), minval(source%outline(i)%y)])
                  high = max(high, [maxval(source%outline(i)%x), maxval(source%outline(i)%y)])
               end do
            else
               low = min(low, [source%x, source%y])
               high = max(high, [source%x, source%y])
            end if
         end associate
      end do
      box = box_around(low, high)
   end function surroundings

   pure function box_around(low, high) result(box)
      real(wp), intent(in) :: low(2), high(2)  !< The least and the greatest x and y [m]
      real(wp) :: box(4)

      box = [low, high] + [-1, -1, 1, 1]*max(5000.0_wp, maxval(high - low)/4)
   end function box_around

   !> A puff's step that notices each cell [m].
   pure real(wp) function step_in_field(step, spacing)
      real(wp), intent(in) :: step, spacing  !< Without a field, and of its cells [m]

      step_in_field = min(step, 0.5_wp*spacing)
   end function step_in_field

   !> The elevation, bilinear between the cells' centres and exact where they are level [m].
   pure elemental real(wp) function ground_at(grid, x, y)
      type(field_grid), intent(in) :: grid
      real(wp), intent(in) :: x, y
      real(wp) :: place(2), share(2), rows(2)
      integer :: low(2), high(2)

      place = ([x, y] - grid%corner)/grid%spacing + 0.5_wp
      place = min(max(place, 1.0_wp), real([grid%nx, grid%ny], wp))
      low = int(place)
      high = min(low + 1, [grid%nx, grid%ny])
      share = place - low
      rows = grid%elevation(low(1), [low(2), high(2)])
      rows = rows + share(1)*(grid%elevation(high(1), [low(2), high(2)]) - rows)
      ground_at = rows(1) + share(2)*(rows(2) - rows(1))
   end function ground_at

end module pyplume_surroundings
