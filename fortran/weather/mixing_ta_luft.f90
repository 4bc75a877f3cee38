!> The mixing height of TA Luft 2002, annex 3, section 8.5.
module pyplume_mixing_ta_luft
   use pyplume_kinds, only: wp
   implicit none(type, external)
   private
   public :: ta_luft_mixing_height

contains

   !> [m]
   pure elemental real(wp) function ta_luft_mixing_height(code, friction_velocity, &
                                                          obukhov_length) result(height)
      integer, intent(in) :: code  !< Klug/Manier class, 1 to 6
      real(wp), intent(in) :: friction_velocity  !< [m s-1], > 0
      real(wp), intent(in) :: obukhov_length  !< [m]
      real(wp), parameter :: coriolis = 1.0e-4_wp  ! [s-1]
      real(wp) :: scale

      height = merge(1100, 800, code >= 5)
      if (obukhov_length > 0) then
         scale = friction_velocity/coriolis
         height = min(800.0_wp, 0.3_wp*scale*min(1.0_wp, sqrt(obukhov_length/scale)))
      end if
   end function ta_luft_mixing_height

end module pyplume_mixing_ta_luft
