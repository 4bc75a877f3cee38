!> The Earth's rotation, as mixing heights need it.
module pyplume_coriolis
   use pyplume_constants, only: degree
   use pyplume_kinds, only: wp
   implicit none(type, external)
   private
   public :: coriolis_parameter

contains

   !> |f| [s-1]. It keeps its value at 10 degrees nearer the equator, where 1/f diverges.
   pure elemental real(wp) function coriolis_parameter(latitude)
      real(wp), intent(in) :: latitude  !< [degree]
      real(wp), parameter :: rotation = 7.29e-5_wp  ! [s-1]

      coriolis_parameter = max(abs(2*rotation*sin(latitude*degree)), 0.25e-4_wp)
   end function coriolis_parameter

end module pyplume_coriolis
