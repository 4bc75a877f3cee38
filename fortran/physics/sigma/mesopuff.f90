!> The power laws of MESOPUFF II (Scire et al. 1984), which fit Turner's rural curves far out.
module pyplume_mesopuff_sigmas
   use pyplume_kinds, only: wp
   use pyplume_sigma_curves, only: sigma_curves
   use pyplume_weather_hour, only: class_count
   implicit none(type, external)
   private
   public :: mesopuff_sigmas

   type, extends(sigma_curves) :: mesopuff_sigmas
   contains
      procedure :: spreads
   end type mesopuff_sigmas

contains

   pure subroutine spreads(self, class, distance, sigma_y, sigma_z)
      class(mesopuff_sigmas), intent(in) :: self
      integer, intent(in) :: class
      real(wp), intent(in) :: distance
      real(wp), intent(out) :: sigma_y, sigma_z
      real(wp), parameter :: a_y(class_count) = [360, 250, 190, 130, 96, 63]/1e3_wp
      real(wp), parameter :: a_z(class_count) = [23, 5800, 11000, 57000, 85000, 77000]/1e5_wp
      real(wp), parameter :: b_z(class_count) = [210, 109, 91, 58, 47, 42]/100.0_wp

      sigma_y = a_y(class)*distance**0.9_wp
      sigma_z = a_z(class)*distance**b_z(class)
   end subroutine spreads

end module pyplume_mesopuff_sigmas
