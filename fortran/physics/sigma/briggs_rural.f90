!> The open-country curves of Briggs (1973). His urban ones are in mcelroy_pooler.f90.
module pyplume_briggs_rural
   use pyplume_kinds, only: wp
   use pyplume_sigma_curves, only: sigma_curves
   use pyplume_weather_hour, only: class_count
   implicit none(type, external)
   private
   public :: briggs_rural

   type, extends(sigma_curves) :: briggs_rural
   contains
      procedure :: spreads
   end type briggs_rural

contains

   pure subroutine spreads(self, class, distance, sigma_y, sigma_z)
      class(briggs_rural), intent(in) :: self
      integer, intent(in) :: class
      real(wp), intent(in) :: distance
      real(wp), intent(out) :: sigma_y, sigma_z
      ! Each curve is a x (1 + b x)**e, with x in m.
      real(wp), parameter :: a_y(class_count) = [22, 16, 11, 8, 6, 4]/100.0_wp
      real(wp), parameter :: a_z(class_count) = [200, 120, 80, 60, 30, 16]/1000.0_wp
      real(wp), parameter :: b_z(class_count) = [0, 0, 2, 15, 3, 3]/10000.0_wp
      real(wp), parameter :: e_z(class_count) = [0, 0, -1, -1, -2, -2]/2.0_wp

      sigma_y = a_y(class)*distance/sqrt(1 + 0.0001_wp*distance)
      sigma_z = a_z(class)*distance*(1 + b_z(class)*distance)**e_z(class)
   end subroutine spreads

end module pyplume_briggs_rural
