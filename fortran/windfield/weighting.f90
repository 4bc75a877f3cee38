!> How scattered values are weighted over the cells: by an inverse power of the distance.
module pyplume_weighting
   use pyplume_kinds, only: wp
   implicit none(type, external)
   private
   public :: weighting

   type :: weighting
      integer :: power = 2  !< 1 or 2
      real(wp) :: least = 1  !< Anything nearer counts as this far [m]
      real(wp) :: reach = 1e9_wp  !< [m]
      real(wp) :: water_reach = 1e9_wp  !< For the cells that are marked as water [m]
      integer :: most = huge(1)  !< Only so many of the nearest count, and those as near as the last
      logical :: widen = .false.  !< A cell that none reaches takes the nearest
      logical :: faint = .false.  !< What a barrier hides still counts where nothing else does
   end type weighting

end module pyplume_weighting
