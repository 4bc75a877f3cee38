!> Where puffs are followed unless the user says otherwise.
module pyplume_surroundings
   use pyplume_case, only: case_type
   use pyplume_kinds, only: wp
   implicit none(type, external)
   private
   public :: surroundings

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
      box = [low, high] + [-1, -1, 1, 1]*max(5000.0_wp, maxval(high - low)/4)
   end function surroundings

end module pyplume_surroundings
