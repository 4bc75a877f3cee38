!> The urban curves of McElroy and Pooler (1968), in the fits of Briggs (1973).
module pyplume_mcelroy_pooler
   use pyplume_kinds, only: wp
   use pyplume_sigma_curves, only: sigma_curves
   use pyplume_weather_hour, only: class_count
   implicit none(type, external)
   private
   public :: mcelroy_pooler

   type, extends(sigma_curves) :: mcelroy_pooler
   contains
      procedure :: spreads
   end type mcelroy_pooler

contains

   pure subroutine spreads(self, class, distance, sigma_y, sigma_z)
      class(mcelroy_pooler), intent(in) :: self
      integer, intent(in) :: class
      real(wp), intent(in) :: distance
      real(wp), intent(out) :: sigma_y, sigma_z
      ! Each curve is a x (1 + b x)**e, with x in m.
      real(wp), parameter :: a_y(class_count) = [32, 32, 22, 16, 11, 11]/100.0_wp
      real(wp), parameter :: a_z(class_count) = [24, 24, 20, 14, 8, 8]/100.0_wp
      real(wp), parameter :: b_z(class_count) = [10, 10, 0, 3, 15, 15]/10000.0_wp
      real(wp), parameter :: e_z(class_count) = [1, 1, 0, -1, -1, -1]/2.0_wp

      sigma_y = a_y(class)*distance/sqrt(1 + 0.0004_wp*distance)
      sigma_z = a_z(class)*distance*(1 + b_z(class)*distance)**e_z(class)
   end subroutine spreads

end module pyplume_mcelroy_pooler
